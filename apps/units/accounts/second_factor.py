"""Codes from an authenticator app (TOTP), and recovery codes for when the phone is not there."""

import hashlib
import math
import re
import secrets
from datetime import timedelta

import pyotp
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _

from apps.core import clock, logs

from .. import changes
from ..models import Actor, SecondFactor, User
from . import people, sessions

STEP_SECONDS = 30
STEPS_OF_DRIFT = 1
RECOVERY_CODES = 10
FREE_TRIES = 5
FIRST_PAUSE_MINUTES = 5
LONGEST_PAUSE_MINUTES = 24 * 60
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that can be misread on paper
_STEPS_SEARCHED_FOR_DRIFT = 2 * 3600 // STEP_SECONDS + 20  # a clock an hour or two off has the wrong time zone


def is_on(person: User) -> bool:
    return SecondFactor.objects.filter(user=person).exists()


def needs_setting_up_again(person: User) -> bool:
    factor = SecondFactor.objects.filter(user=person).first()
    return factor is not None and not factor.is_readable


def only_recovery_codes(person: User) -> str:
    said = _(
        "The app's codes cannot be checked: the server has a new secret key, as after restoring a backup. "
        "Type a recovery code, or ask your administrator to reset the second factor."
    )
    if not person.is_superuser:
        return said
    command = f"hotovnist reset-second-factor {person.username}"
    return f"{said} " + _("If you are the only administrator, run “%(command)s” on the server.") % {"command": command}


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()


def _digest(code: str) -> str:
    """A recovery code is 79 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(_plain(code).encode()).hexdigest()


def _current_step() -> int:
    return clock.seconds(clock.now()) // STEP_SECONDS


def _step_of(secret: str, code: str, within: int) -> int | None:
    app, now, code = pyotp.TOTP(secret), _current_step(), _plain(code)
    nearest_first = sorted(range(now - within, now + within + 1), key=lambda step: abs(step - now))
    return next((step for step in nearest_first if constant_time_compare(app.generate_otp(step), code)), None)


def first_step(secret: str, code: str) -> int:
    """Check the code that confirms a new secret. Whoever asks knows the secret, so a drifted clock may be named."""
    if (step := _step_of(secret, code, _STEPS_SEARCHED_FOR_DRIFT)) is None:
        raise ValidationError(_("This is not the code. Type the six digits that the app shows now."))
    if (apart := abs(step - _current_step())) > STEPS_OF_DRIFT:
        text = _(
            "The clocks of the phone and the server are about %(minutes)s min apart. "
            "Set the phone's clock, or ask your administrator to set the server's."
        )
        raise ValidationError(text % {"minutes": math.ceil(apart * STEP_SECONDS / 60)})
    return step


def _new_recovery_codes(factor: SecondFactor) -> list[str]:
    groups = ["".join(secrets.choice(_LETTERS) for _letter in range(4)) for _group in range(4 * RECOVERY_CODES)]
    codes = ["-".join(groups[start : start + 4]) for start in range(0, len(groups), 4)]
    factor.recovery_digests = [_digest(code) for code in codes]
    factor.save()
    return codes


def _note(person: User, key: str, before: bool | None, after: bool, user: Actor) -> None:
    stored = changes.locked(person)
    stored.version += 1
    stored.save(update_fields=["version"])
    changes.entry(stored, {key: before}, {key: after}, user).save()


@transaction.atomic
def turn_on(person: User, secret: str, step: int, session_key: str | None) -> list[str]:
    """Returns the recovery codes, which are kept nowhere. Other sessions end: they never gave a code."""
    if needs_setting_up_again(changes.locked(person)):
        SecondFactor.objects.filter(user=person).delete()
    codes = _new_recovery_codes(SecondFactor(user=person, secret=secret, last_step=step))
    _note(person, "second_factor", False, True, person)
    sessions.end_all(person.pk, but=session_key)
    return codes


@transaction.atomic
def renew_recovery_codes(person: User) -> list[str]:
    _note(person, "new_recovery_codes", None, True, person)
    return _new_recovery_codes(SecondFactor.objects.select_for_update().get(user=person))


@transaction.atomic
def turn_off(person: User, user: Actor) -> bool:
    """Turns the second factor off, or returns False if it was off.

    When somebody else does it the phone may be lost, so the person's sessions end.
    """
    if user and user != person:
        people.require_account(user, person)
    if not SecondFactor.objects.filter(user=person).delete()[0]:
        return False
    _note(person, "second_factor", True, False, user)
    if user != person:
        sessions.end_all(person.pk)
    return True


def verify(person: User, code: str) -> int | None:
    """Spend a code, or raise ValidationError. If it was a recovery code, returns how many are left.

    Call it outside a transaction, which would roll a wrong try back.
    """
    with transaction.atomic():
        if not (factor := SecondFactor.objects.select_for_update().filter(user=person).first()):
            raise ValidationError(_("The second factor is off."))
        had = len(factor.recovery_digests)
        refusal = _try(factor, person, code)
    if refusal:
        raise ValidationError(refusal)
    return left if (left := len(factor.recovery_digests)) < had else None


def _try(factor: SecondFactor, person: User, code: str) -> str | None:
    if paused := _pause_left(factor):
        logs.event("code-paused", user=person.username)
        return paused
    if not factor.is_readable and _digest(code) not in factor.recovery_digests:
        # Not counted: a recovery code cannot be guessed, and trying the app must not pause the one way in.
        logs.event("code-unreadable", user=person.username)
        return only_recovery_codes(person)
    step = _step_of(factor.secret, code, STEPS_OF_DRIFT) if factor.is_readable else None
    if step is not None and step <= factor.last_step:
        logs.event("code-reused", user=person.username)
        return _("This code was already used. Wait for the app to show the next one.")
    if step is not None:
        factor.last_step = step
    elif _digest(code) in factor.recovery_digests:
        factor.recovery_digests.remove(_digest(code))
        logs.event_once_stored("recovery-code-used", user=person.username, left=len(factor.recovery_digests))
    else:
        return _count_wrong(factor, person)
    factor.wrong_codes, factor.paused_until = 0, None
    factor.save()
    return None


def _count_wrong(factor: SecondFactor, person: User) -> str:
    """The pause doubles: a fixed one would let six digits be guessed within months."""
    factor.wrong_codes += 1
    if factor.wrong_codes >= FREE_TRIES:
        minutes = min(FIRST_PAUSE_MINUTES * 2 ** (factor.wrong_codes - FREE_TRIES), LONGEST_PAUSE_MINUTES)
        factor.paused_until = clock.now() + timedelta(minutes=minutes)
    factor.save()
    logs.event("code-failed", user=person.username, in_a_row=factor.wrong_codes)
    return _pause_left(factor) or _("This is not the code. Check that the phone's clock agrees with the server's.")


def _pause_left(factor: SecondFactor) -> str | None:
    if not factor.paused_until or (left := (factor.paused_until - clock.now()).total_seconds()) <= 0:
        return None
    text = _(
        "Too many wrong codes. Try again in %(minutes)s min, or ask your administrator to reset the second factor."
    )
    return text % {"minutes": math.ceil(left / 60)}
