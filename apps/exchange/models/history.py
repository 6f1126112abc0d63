from typing import Self

from django.db import connection, models
from django.db.models import Count, Exists, OuterRef, Q
from django.urls import reverse

from apps.core import clock
from apps.units.models import Actor, Role, ScopedQuerySet, Unit, User

from ..columns import KINDS
from ..outcome import WORKBOOK, Outcome, Tally


class ImportQuerySet(ScopedQuerySet["Import"]):
    def visible_to(self, user: Actor, role: Role = Role.VIEWER) -> Self:
        """Imports wholly within the person's units. Above viewer: those that they could have made, and so may undo."""
        if user is None or user.is_superuser:
            return self.all()
        reach = Reach.objects.filter(batch=OuterRef("pk"))
        standing = Q(unit_id__in=Unit.objects.values("pk")) | Q(unit_id=None)
        found = self.filter(Exists(reach.filter(standing)) | Q(user=user))
        for needed in (Role.VIEWER, Role.OFFICER, Role.ADMINISTRATOR) if role > Role.VIEWER else (Role.VIEWER,):
            held = Unit.objects.visible_to(user, needed).values("pk")
            found = found.exclude(Exists(reach.filter(standing, role__gte=needed).exclude(unit_id__in=held)))
        return found

    def revision(self) -> int:
        """Grows with every import and every undo, so a plan can tell that it is out of date."""
        return sum(self.aggregate(published=Count("pk"), undone=Count("undone_at")).values())

    def take_turns(self) -> None:
        """Hold back other imports and undos until the transaction ends. SQLite has one writer anyway."""
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute(f"LOCK TABLE {self.model._meta.db_table} IN EXCLUSIVE MODE")


class Import(models.Model):
    """A published file. Its id is the `batch` of every change, record and stock movement that it made."""

    at = models.DateTimeField(default=clock.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    kind = models.CharField(max_length=20)
    file_name = models.CharField(max_length=255)
    added = models.PositiveIntegerField()
    updated = models.PositiveIntegerField()
    unchanged = models.PositiveIntegerField()
    skipped = models.PositiveIntegerField()
    # As they were said to the person who imported, in their language.
    remarks = models.JSONField(default=list)
    # The stored rows that the file named: for each model, runs of ids as [first, last].
    matched = models.JSONField(default=dict)
    # Each table's Tally. Empty where the import's own kind and counts say it all.
    tables = models.JSONField(default=list)
    undone_at = models.DateTimeField(null=True)
    undone_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = ImportQuerySet.as_manager()

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("import_batch", args=[self.pk])

    def take(self, outcome: Outcome, matched: dict[str, list[list[int]]]) -> None:
        self.kind, self.added, self.updated = outcome.kind, outcome.added, outcome.updated
        self.unchanged, self.skipped, self.remarks = outcome.unchanged, outcome.bad_rows, outcome.remarks
        self.matched, self.tables = matched, outcome.tables if outcome.kind == WORKBOOK else []
        self.save()

    @property
    def tallies(self) -> list[Tally]:
        return [Tally(*each) for each in self.tables] or [
            Tally(self.kind, [], self.added, self.updated, self.unchanged)
        ]

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(each.kind for each in self.tallies))

    @property
    def label(self) -> str:
        return ", ".join(str(KINDS[kind].label) for kind in self.kinds)

    @property
    def summary(self) -> str:
        return Outcome(self.kind, stored=True, tables=self.tallies).summary


class Reach(models.Model):
    """A unit that an import touched, and the role that this took. No unit stands for the top of the tree."""

    batch = models.ForeignKey(Import, models.CASCADE, related_name="reach")
    # Not a foreign key: being named in a file must not keep a unit from being deleted.
    unit_id = models.BigIntegerField(null=True)
    role = models.PositiveSmallIntegerField(choices=Role)

    def __str__(self) -> str:
        return f"{self.unit_id}: {self.get_role_display()}"
