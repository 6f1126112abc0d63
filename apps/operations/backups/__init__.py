"""Backups that do not depend on the kind of database: see docs/operation/backups.md."""
