"""Signals for the app that knows what is on its way to a repair. Each carries the `form` that ends a wait for parts."""

from django.dispatch import Signal

# A receiver may add fields to the form, and name them in its `deliveries`.
wait_form_opened = Signal()
# Inside the form's transaction, before the record is saved.
wait_ending = Signal()
