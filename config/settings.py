"""Settings. Everything an administrator may change comes from the environment: see docs/operation.md."""

from datetime import timedelta
from pathlib import Path

import django_stubs_ext

from . import environment

django_stubs_ext.monkeypatch()

# A wheel carries templates, static files and docs inside this package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
RESOURCES = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEMO = environment.flag("HOTOVNIST_DEMO")
DATA_FOLDER = environment.data_folder(DEMO)
SECRET_KEY = environment.secret_key(DATA_FOLDER)
DEBUG = environment.flag("HOTOVNIST_DEBUG")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.names("HOTOVNIST_HOSTS")]
DATABASES = {"default": environment.database(DATA_FOLDER, DEMO)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# The demo's password is public, so it never takes the real installation's address.
PUBLIC_URL, _PUBLIC_HOST = ("", "") if DEMO else environment.public_address()
TRUSTED_PROXIES = [] if DEMO else environment.proxies()
if PUBLIC_URL:
    ALLOWED_HOSTS.append(_PUBLIC_HOST)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
# apps.operations.proxies removes these headers from every request that a trusted proxy did not send.
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
USE_X_FORWARDED_HOST = True
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
if PUBLIC_URL.startswith("https://"):
    SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = PUBLIC_URL.removeprefix("https://")
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True

INSTALLED_APPS = [
    "apps.core",
    "apps.manual",
    "apps.units",
    "apps.navigation",
    "apps.equipment",
    "apps.spares",
    "apps.failures",
    "apps.checks",
    "apps.stamps",
    "apps.maintenance",
    "apps.analysis",
    "apps.turnout",
    "apps.systems",
    "apps.diagnosis",
    "apps.calculators",
    "apps.documents",
    "apps.orders",
    "apps.part_requests",
    "apps.planning",
    "apps.merging",
    "apps.review",
    "apps.dashboard",
    "apps.work",
    "apps.search",
    "apps.exchange",
    "apps.api",
    "apps.operations",
    "apps.demo",
    "axes",
    "django_filters",
    "django_htmx",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
]

MIDDLEWARE = [
    "apps.operations.proxies.believe_only_proxies",
    "apps.operations.request_log.log_requests",
    "django.middleware.security.SecurityMiddleware",
    "apps.operations.hosts.explain_unknown_host",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "apps.operations.caching.keep_private",
    "apps.operations.bad_requests.refuse_unfit",
    "apps.units.accounts.sessions.ExpiringSessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "apps.operations.views.first_start.wait_for_restore",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "apps.units.accounts.interrupted_forms.SignInRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
    "apps.stamps.middleware.read_stamps_once",
    "apps.analysis.views.waiting.show_progress",
    "apps.operations.unavailable.watch_writes",
    "apps.merging.old_links.FollowMerges",
]

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "apps.core.templating.Templates",
        "NAME": "django",
        "DIRS": [RESOURCES / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "apps.core.context.installation",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "apps.core.templatetags.figures",
                "apps.core.templatetags.query",
            ],
        },
    }
]
FORM_RENDERER = "apps.core.forms.rendering.Renderer"
FILTERS_EMPTY_CHOICE_LABEL = "—"

AUTH_USER_MODEL = "units.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "sign_in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign_in"

# A station shares one address, so failed sign-ins pause the account alone, and only for a while.
AXES_LOCKOUT_PARAMETERS = ["username"]
AXES_USERNAME_CALLABLE = "apps.units.accounts.people.attempted_username"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=5)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "units/paused.html"
# axes stores the rest of a failed form in the database.
AXES_SENSITIVE_PARAMETERS = ["current", "password1", "password2", "code", "typed", "csrfmiddlewaretoken"]
# This warning asks for a pause by address as well, which would shut out a whole station.
SILENCED_SYSTEM_CHECKS = ["axes.W006"]

# Cookies ignore the port, and the demo may run beside the real thing.
SESSION_COOKIE_NAME = "demo_sessionid" if DEMO else "sessionid"
SESSION_ENGINE = "apps.units.accounts.sessions"
SESSION_COOKIE_AGE = 3600 * environment.whole_number("HOTOVNIST_SESSION_HOURS", 7 * 24, 1, 365 * 24)
SESSION_IDLE_SECONDS = 60 * environment.whole_number("HOTOVNIST_IDLE_MINUTES", 12 * 60, 5, 365 * 24 * 60)
CSRF_COOKIE_HTTPONLY = True
CSRF_FAILURE_VIEW = "apps.core.views.general.form_expired"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly styles its charts inline
        "img-src": ["'self'", "data:", "blob:"],
        "base-uri": ["'none'"],
        "object-src": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

LANGUAGE_CODE = "en"
LANGUAGES = [("uk", "Українська"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
TIME_ZONE = environment.time_zone()
USE_TZ = True

# Each package's fonts are served under fonts/.
_FONTS = ["fontpkg_source_sans_3", "fontpkg_source_serif_4"]
_FINGERPRINT = environment.static_fingerprint(RESOURCES / "static", ["plotly", "django-htmx", *_FONTS])
STATIC_URL = f"/static/{_FINGERPRINT}/"
STATICFILES_DIRS = [RESOURCES / "static", ("plotly", environment.package_folder("plotly") / "package_data")]
STATICFILES_DIRS += [("fonts", environment.package_folder(name) / "files") for name in _FONTS]
# The API documentation page. As an installed app, ninja would load pydantic for every command.
STATICFILES_DIRS += [("ninja", environment.package_folder("ninja") / "static" / "ninja")]
# `serve` leaves compressed copies here; without them the files are served from where they lie.
COMPRESSED_STATIC = DATA_FOLDER / "static" / _FINGERPRINT
STATIC_ROOT = COMPRESSED_STATIC if COMPRESSED_STATIC.is_dir() else None
WHITENOISE_USE_FINDERS = STATIC_ROOT is None
WHITENOISE_IMMUTABLE_FILE_TEST = None if DEBUG else "."

LOG_FOLDER = DATA_FOLDER / "logs"
LOG_DAYS = environment.whole_number("HOTOVNIST_LOG_DAYS", 90, 1, 3650)
LOG_EVERY_REQUEST = environment.flag("HOTOVNIST_ACCESS_LOG")
SLOW_REQUEST_MS = environment.whole_number("HOTOVNIST_SLOW_MS", 2000, 1, 3_600_000)
_LOG_HANDLERS: dict[str, dict[str, object]] = {"console": {"class": "logging.StreamHandler", "formatter": "line"}}
if environment.choice("HOTOVNIST_LOG", "files", "console") == "files":
    _LOG_HANDLERS["console"]["level"] = "WARNING"
    _LOG_HANDLERS["files"] = {"()": "apps.core.logs.DailyFiles", "folder": LOG_FOLDER, "formatter": "line"}
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": "apps.core.logs.SafeLines"}},
    "handlers": _LOG_HANDLERS,
    "root": {"handlers": list(_LOG_HANDLERS), "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "hotovnist": {"level": "INFO"},
        # Its warnings quote what was typed as the username, which is sometimes the password.
        "axes": {"level": "ERROR"},
    },
}
