"""People and their roles, for administrators; and everybody's own account."""

from django.core.exceptions import PermissionDenied
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.debug import sensitive_post_parameters
from django_filters import ChoiceFilter

from apps.core.listing import Column, Filters, Listing

from ... import history
from ...access import Request, fetch, require
from ...editing import form_page
from ...models import Change, Grant, Role, User
from .. import people
from ..forms.people import GrantForm, NewPersonForm, OwnPasswordForm, PersonForm, ResetForm, RevocationForm

STATES = {True: gettext_lazy("May sign in"), False: gettext_lazy("Deactivated")}
LOG_SHOWN = 100


class PeopleFilters(Filters):
    search_prose = ("full_name", "username")

    role = ChoiceFilter(label=gettext_lazy("Role"), choices=Role.choices, method="with_role")
    is_active = ChoiceFilter(label=gettext_lazy("Account"), choices=list(STATES.items()))

    def with_role(self, rows: QuerySet[User], name: str, role: str) -> QuerySet[User]:
        return rows.filter(pk__in=people.grants_run_by(self.request.user).filter(role=int(role)).values("user"))


def _roles(person: User) -> str:
    roles = [f"{each.rights} — {each.unit}" for each in person.grants.all()]
    return "; ".join([_("Administers the whole installation")] * person.is_superuser + roles)


def index(request: Request) -> HttpResponse:
    require(request.user, Role.ADMINISTRATOR)
    rows = people.seen_by(request.user).prefetch_related(Prefetch("grants", people.grants_run_by(request.user)))
    columns = [
        Column(_("Person"), str, "sort_key", link=User.get_absolute_url),
        Column(_("Username"), lambda each: each.username),
        Column(_("Roles"), _roles, wide=True, in_full=True),
        Column(
            _("Account"),
            lambda each: str(STATES[each.is_active]),
            "is_active",
            status=lambda each: "" if each.is_active else "warn",
        ),
        Column(_("Last sign-in"), lambda each: each.last_login, "last_login"),
    ]
    listing = Listing(request, _("People"), rows.order_by("sort_key", "pk"), columns, PeopleFilters)
    return listing.respond("units/people.html", {})


def _seen(request: Request, person_id: int) -> User:
    """Somebody who is no administrator may know of their colleagues, but not open their pages."""
    colleagues = Grant.objects.visible_to(request.user).values("user")
    known = User.objects.all() if request.user.is_superuser else User.objects.filter(pk__in=colleagues)
    person = get_object_or_404(known, pk=person_id)
    if not people.seen_by(request.user).filter(pk=person_id).exists():
        raise PermissionDenied
    return person


def changeable(request: Request, person_id: int) -> User:
    if not people.may_change(request.user, person := _seen(request, person_id)):
        raise PermissionDenied
    return person


def show(request: Request, person_id: int) -> HttpResponse:
    person = _seen(request, person_id)
    grants = people.grants_run_by(request.user).filter(user=person)
    log = Change.objects.visible_to(request.user, Role.ADMINISTRATOR)
    granted = log.filter(model="units.grant", after__user_id=person.pk).values("object_id")
    about = Q(model="units.user", object_id=person.pk) | Q(model="units.grant", object_id__in=granted)
    context = {
        "person": person,
        "grants": grants,
        "may_change": people.may_change(request.user, person),
        "entries": history.entries(log.filter(about).order_by("-pk")[:LOG_SHOWN], request.user),
        "limit": LOG_SHOWN,
    }
    return render(request, "units/person.html", context)


@sensitive_post_parameters()
def new(request: Request) -> HttpResponse:
    require(request.user, Role.ADMINISTRATOR)
    form = NewPersonForm(request, initial={"unit": request.GET.get("unit")})
    intro = _("Tell the person their username and password yourself: no mail is sent.")
    return form_page(request, form, _("Add a person"), reverse("people"), then=User.get_absolute_url, intro=intro)


def edit(request: Request, person_id: int) -> HttpResponse:
    person = changeable(request, person_id)
    form = PersonForm(request, instance=person)
    return form_page(request, form, _("Edit or deactivate"), person.get_absolute_url(), about=str(person))


@sensitive_post_parameters()
def reset_password(request: Request, person_id: int) -> HttpResponse:
    if (person := changeable(request, person_id)) == request.user:
        return redirect("account")  # which asks for the current one
    form = ResetForm(request, person)
    return form_page(
        request,
        form,
        _("Set a new password"),
        person.get_absolute_url(),
        done=form.outcome,
        about=str(person),
        intro=_("This signs the person out of every browser and lifts a pause after wrong passwords."),
    )


def grant(request: Request, person_id: int) -> HttpResponse:
    person = _seen(request, person_id)
    asked = request.GET
    initial = {"unit": asked.get("unit"), "granted": asked.get("role"), "approves": asked.get("approves") == "1"}
    form = GrantForm(request, person, initial=initial)
    intro = _("A person has one role in a unit, so this replaces the one they have there.")
    return form_page(request, form, _("Grant a role"), person.get_absolute_url(), about=str(person), intro=intro)


def revoke(request: Request, grant_id: int) -> HttpResponse:
    revoked = fetch(Grant.objects.all(), request.user, grant_id, Role.ADMINISTRATOR)
    intro = f"{revoked.rights} — {revoked.unit}."
    is_last = not request.user.is_superuser and people.grants_run_by(request.user).filter(user=revoked.user).count() < 2
    if is_last:
        intro += " " + _("The person will leave your list. To move them, grant the new role first.")
    return form_page(
        request,
        RevocationForm(request, revoked),
        _("Revoke the role"),
        revoked.get_absolute_url(),
        then=lambda person: "people" if is_last else person,
        about=str(revoked.user),
        intro=intro,
        button=_("Revoke the role"),
    )


@sensitive_post_parameters()
def account(request: Request) -> HttpResponse:
    form = OwnPasswordForm(request, request.user)
    return form_page(
        request,
        form,
        _("My account"),
        reverse("account"),
        done=form.outcome,
        template="units/account.html",
        grants=request.user.grants.select_related("unit").order_by("unit__sort_key"),
    )
