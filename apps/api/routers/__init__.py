"""One topic a file, each with a `router` that apps.api.v1 mounts."""
