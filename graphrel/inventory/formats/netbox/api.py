"""Whole lists from a NetBox server, through pynetbox."""

import os
import re
from http import HTTPStatus
from itertools import islice
from operator import attrgetter
from typing import Any
from urllib.parse import parse_qs, urlsplit

import pynetbox
import requests

from graphrel.errors import InputError, ServerError
from graphrel.inventory.formats.urls import without_secrets

TIMEOUT_SECONDS = (10, 120)  # to connect, and for each reply
_PAGE_SIZE = 1000

Object = dict[str, Any]


class WithheldError(ServerError):
    """The server has no such list, or the token may not view it."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class _Session(requests.Session):
    """Asks only the server that the user named, and not for ever.

    Behind a proxy, NetBox's link to the next page often names another host, or plain http.
    The token must not follow it there.
    """

    def __init__(self, address: str) -> None:
        super().__init__()
        self._address = address
        self._asked: set[str] = set()

    def get(self, url: Any, *arguments: Any, **options: Any) -> requests.Response:
        url = f"{self._address}/api/{url.rpartition('/api/')[2]}"
        if (question := f"{url} {options.get('params')}") in self._asked:
            raise ServerError(f"NetBox at {self._address} links its pages in a circle.")
        self._asked.add(question)
        reply = super().get(url, timeout=TIMEOUT_SECONDS, allow_redirects=False, **options)
        if reply.is_redirect:
            place = urlsplit(reply.headers["location"])._replace(query="", fragment="").geturl()
            raise ServerError(
                f"{self._address} redirects to {place}. Give the address of NetBox itself."
            )
        return reply


class Server:
    def __init__(self, url: str) -> None:
        self.address = _address(url)
        # People paste the token with the word that goes before it.
        self._token = "".join(os.environ.get("NETBOX_TOKEN", "").split()[-1:])
        if not self._token.isascii():
            raise InputError("NETBOX_TOKEN has characters that no token has. Copy it again.")
        self._api = pynetbox.api(self.address, token=self._token or None)
        session = self._api.http_session = _Session(self.address)
        if self._token:
            session.auth = lambda request: request  # else requests puts ~/.netrc in its place
        self.parameters = parse_qs(urlsplit(url).query)
        self.branch = self.parameters.pop("_branch", [""])[-1]
        if not re.fullmatch(r"[\w-]*", self.branch, re.ASCII):
            raise InputError(
                "_branch must be a branch's schema ID, such as td5smq0f. Copy it again."
            )
        if self.branch:
            session.headers["X-NetBox-Branch"] = self.branch  # the API ignores the parameter

    def has_branches(self) -> bool:
        """Without the plugin, NetBox ignores the branch and answers for the main data."""
        try:
            self.all("plugins.branching", "branches")
        except WithheldError as error:
            return error.status != HTTPStatus.NOT_FOUND
        return True

    def close(self) -> None:
        self._api.http_session.close()

    def all(self, app: str, name: str, **parameters: str) -> list[Object]:
        """Every object of a list. Callers filter: NetBox ignores a filter that it does not know."""
        endpoint = attrgetter(f"{app}.{name}")(self._api)
        try:
            found = endpoint.filter(limit=_PAGE_SIZE, ordering="id", **parameters)
            # The replies themselves: pynetbox's records fetch again whatever they lack.
            objects = list(islice(found.response, 1))
            count = found.request.count
            objects += islice(found.response, count)
        except pynetbox.RequestError as error:
            raise self._refusal(name, error.req) from None
        except pynetbox.ContentError:
            raise ServerError(
                f"{self.address} does not answer as NetBox does. Check the address."
            ) from None
        except requests.RequestException as error:
            raise ServerError(
                f"Cannot read the {name} from {self.address}: {self._cause(error)}. "
                "Check the address and the server."
            ) from None
        if not count == len(objects) == len({each["id"] for each in objects}):
            raise ServerError(
                f"NetBox at {self.address} counted {count} {name} but sent others. "
                "They may have changed during the read: try again."
            )
        return objects

    def _refusal(self, name: str, reply: requests.Response) -> ServerError:
        remedy = {
            400: "Check the address, and that its branch is ready.",
            401: "Set NETBOX_TOKEN to a valid API token.",
            403: f"Set NETBOX_TOKEN to a valid API token that may view {name}.",
            404: "Give the address of NetBox's front page.",
        }.get(reply.status_code, "Try again later.")
        try:
            reason = reply.json()["detail"]
        except (ValueError, KeyError, TypeError):
            reason = reply.reason
        message = (
            f"NetBox at {self.address} did not give its {name} "
            f"({reply.status_code}: {without_secrets(reason, [self._token])}). {remedy}"
        )
        is_withheld = reply.status_code in (403, 404)
        return WithheldError(message, reply.status_code) if is_withheld else ServerError(message)

    def _cause(self, error: BaseException) -> str:
        while inner := error.__cause__ or error.__context__:
            error = inner
        return without_secrets(getattr(error, "strerror", None) or error, [self._token])


def _address(url: str) -> str:
    """The address of the front page, also from that of the API."""
    if "@" in url:
        raise InputError("Leave credentials out of NetBox's address, and set NETBOX_TOKEN.")
    try:
        parts = urlsplit(url)
    except ValueError:
        raise InputError("Write NetBox's address as in https://netbox.example.com.") from None
    path = parts.path.rstrip("/").removesuffix("/api")
    return f"{parts.scheme}://{parts.netloc.lower()}{path}"
