"""Takes passwords and tokens out of whatever is shown or stored."""

import os
import re
from typing import Any

HIDDEN = "***"
_SECRET_NAME = r"[\w.]*(?:password|passwd|pwd|token|secret|api_?key|credential|signature)"
_USER_IN_URL = re.compile(r"(?<=://)[^/\s]*@")
_SECRET_IN_QUERY = re.compile(rf"([?&;]{_SECRET_NAME}\w*=)[^&;\s]+", re.IGNORECASE)
_SECRET_KEY = re.compile(rf"{_SECRET_NAME}$", re.IGNORECASE)
_SECRET_VARIABLES = ("MLFLOW_TRACKING_PASSWORD", "MLFLOW_TRACKING_TOKEN", "RAY_AUTH_TOKEN")


def scrubbed(text: str) -> str:
    text = _SECRET_IN_QUERY.sub(rf"\1{HIDDEN}", _USER_IN_URL.sub("", text))
    for name in _SECRET_VARIABLES:
        if len(secret := os.environ.get(name, "")) > 3:
            text = text.replace(secret, HIDDEN)
    return text


def without_secrets(settings: Any) -> Any:
    """Nested settings, with URLs scrubbed and the values of keys such as `api_token` hidden."""
    if isinstance(settings, dict):
        return {
            key: HIDDEN if _SECRET_KEY.match(str(key)) else without_secrets(value)
            for key, value in settings.items()
        }
    if isinstance(settings, list | tuple):
        return [without_secrets(value) for value in settings]
    return scrubbed(settings) if isinstance(settings, str) else settings
