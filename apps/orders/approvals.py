"""Who may decide on a submitted requisition, and why a person may not."""

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from apps.units.history import people_known_to
from apps.units.models import Actor, Change, Grant, Role, Unit, User

from .models import Item, Requisition, RequisitionStatus

NAMED_APPROVERS = 5


def to_approve(user: User) -> QuerySet[Requisition]:
    """Selects, in one query, the requisitions that this person can approve now, oldest first."""
    units = Unit.objects.approved_by(user)
    beyond = _transfers().filter(requisition=OuterRef("pk")).exclude(source__kit__unit__in=units)
    written = Exists(_writing().filter(object_id=OuterRef("pk"), user=user))
    return (
        Requisition.objects.filter(~Exists(beyond), status=RequisitionStatus.SUBMITTED, unit__in=units)
        .exclude(Q(written) & Q(unit__in=Unit.objects.with_separate_approver()))
        .order_by("submitted", "pk")
    )


def may_decide(requisition: Requisition, user: Actor) -> bool:
    """Enough to reject it: that moves no stock, so an author may always withdraw their own."""
    return Unit.objects.approved_by(user).filter(pk=requisition.unit_id).exists()


def covers_givers(requisition: Requisition, user: Actor) -> bool:
    """A transfer takes stock out of the giver's kit, so the approver must have the right there too."""
    transfers = _transfers().filter(requisition=requisition)
    return not transfers.exclude(source__kit__unit__in=Unit.objects.approved_by(user)).exists()


def barred_authors(requisition: Requisition) -> set[int]:
    """Whoever drafted, edited or submitted it, if its unit wants another approver. For one that awaits a decision."""
    if not Unit.objects.with_separate_approver().filter(pk=requisition.unit_id).exists():
        return set()
    return set(_writing().filter(object_id=requisition.pk, user__isnull=False).values_list("user", flat=True))


def is_barred(requisition: Requisition, user: Actor) -> bool:
    return user is not None and user.pk in barred_authors(requisition)


def may_approve(requisition: Requisition, user: Actor) -> bool:
    return may_decide(requisition, user) and covers_givers(requisition, user) and not is_barred(requisition, user)


def own_work() -> str:
    return _("You drafted, edited or submitted this requisition, and its unit requires somebody else to approve it.")


def obstacle(requisition: Requisition, user: User) -> str:
    """Why the person cannot approve a submitted requisition; empty if they can."""
    if not may_decide(requisition, user):
        return _("It awaits approval. You do not have the right to approve this unit’s requisitions.")
    if is_barred(requisition, user):
        return own_work()
    if not covers_givers(requisition, user):
        return _("It takes stock from another unit, so it awaits approval by somebody with that right in both units.")
    return ""


def whom_to_ask(requisition: Requisition, user: User) -> str:
    """Names only people whom the reader may know of."""
    if not (found := _approvers(requisition)):
        return _("Nobody can approve it now. Ask an administrator to allow somebody, such as the commander, to do so.")
    known = people_known_to(user).filter(pk__in=found).order_by("is_superuser", "sort_key")[:NAMED_APPROVERS]
    if not (names := [str(each) for each in known]):
        return _("Somebody in another unit can approve it.")
    return _("It can be approved by: %(names)s.") % {"names": ", ".join(names + ["…"] * (len(found) > len(names)))}


def _approvers(requisition: Requisition) -> set[int]:
    givers = _transfers().filter(requisition=requisition).values_list("source__kit__unit", flat=True)
    parents = dict(Unit.objects.order_by().values_list("pk", "parent"))
    grants = Grant.objects.filter(Q(role__gte=Role.OFFICER) | Q(approves=True), user__is_active=True)
    granted: dict[int, set[int]] = {}
    for unit_id, user_id in grants.values_list("unit", "user"):
        granted.setdefault(unit_id, set()).add(user_id)

    def over(unit_id: int | None) -> set[int]:
        return set() if unit_id is None else granted.get(unit_id, set()) | over(parents[unit_id])

    found = over(requisition.unit_id).intersection(*map(over, set(givers)))
    found.update(User.objects.filter(is_superuser=True, is_active=True).values_list("pk", flat=True))
    return found - barred_authors(requisition)


def _transfers() -> QuerySet[Item]:
    return Item.objects.filter(source__isnull=False, closed=False)


def _writing() -> QuerySet[Change]:
    """Selects the changes that count as writing a requisition. Striking items out does not: an approver may do it."""
    return Change.objects.filter(model=Requisition._meta.label_lower).exclude(after__has_key="closed_items")
