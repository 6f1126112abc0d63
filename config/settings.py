"""Settings. Everything an administrator may change comes from the environment: see docs/operation.md."""

from datetime import timedelta
from pathlib import Path

import django_stubs_ext

from . import environment

django_stubs_ext.monkeypatch()

# A wheel carries templates and static files inside this package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
RESOURCES = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEMO = environment.flag("HOTOVNIST_DEMO")
DATA_FOLDER = environment.data_folder(DEMO)
SECRET_KEY = environment.secret_key(DATA_FOLDER)
DEBUG = environment.flag("HOTOVNIST_DEBUG")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.names("HOTOVNIST_HOSTS")]
DATABASES = {"default": environment.database(DATA_FOLDER, DEMO)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "apps.core",
    "apps.units",
    "apps.equipment",
    "apps.spares",
    "apps.failures",
    "apps.maintenance",
    "apps.analysis",
    "apps.systems",
    "apps.diagnosis",
    "apps.calculators",
    "apps.documents",
    "apps.orders",
    "apps.planning",
    "apps.dashboard",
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
    "django.middleware.security.SecurityMiddleware",
    "apps.operations.hosts.explain_unknown_host",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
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
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "apps.core.templatetags.figures"],
        },
    }
]
FORM_RENDERER = "apps.core.forms.Renderer"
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
AXES_USERNAME_CALLABLE = "apps.units.people.attempted_username"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=5)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "units/paused.html"
SILENCED_SYSTEM_CHECKS = ["axes.W006"]

# Cookies ignore the port, and the demo may run beside the real thing.
SESSION_COOKIE_NAME = "demo_sessionid" if DEMO else "sessionid"
CSRF_FAILURE_VIEW = "apps.core.views.form_expired"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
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

_FINGERPRINT = environment.static_fingerprint(RESOURCES / "static")
STATIC_URL = f"/static/{_FINGERPRINT}/"
STATICFILES_DIRS = [RESOURCES / "static", ("plotly", environment.package_folder("plotly") / "package_data")]
# The API documentation page. As an installed app, ninja would load pydantic for every command.
STATICFILES_DIRS += [("ninja", environment.package_folder("ninja") / "static" / "ninja")]
# `serve` leaves compressed copies here; without them the files are served from where they lie.
COMPRESSED_STATIC = DATA_FOLDER / "static" / _FINGERPRINT
STATIC_ROOT = COMPRESSED_STATIC if COMPRESSED_STATIC.is_dir() else None
WHITENOISE_USE_FINDERS = STATIC_ROOT is None
WHITENOISE_IMMUTABLE_FILE_TEST = None if DEBUG else "."

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "WARNING"}},
}
