from django.apps import AppConfig


class PartRequestsConfig(AppConfig):
    name = "apps.part_requests"

    def ready(self) -> None:
        from apps.equipment.placements import history_changed
        from apps.failures.signals import wait_ending, wait_form_opened

        from .asking import follow_asset
        from .finishing import book_deliveries, offer_deliveries

        history_changed.connect(follow_asset)
        wait_form_opened.connect(offer_deliveries)
        wait_ending.connect(book_deliveries)
