import time

import pytest

import graphrel as gr


class Service:
    """Fails at first, and keeps the time itself."""

    def __init__(self, failures, seconds=0):
        self.failures, self.seconds, self.now, self.attempts = failures, seconds, 0, []

    def __call__(self):
        self.attempts.append(self.now)
        self.sleep(self.seconds)
        if len(self.attempts) <= self.failures:
            raise OSError(len(self.attempts))
        return "served"

    def sleep(self, seconds):
        self.now += seconds


@pytest.mark.parametrize("failures", range(4))
def test_it_stops_at_the_first_success(failures):
    service = Service(failures)
    assert gr.mask(service, window=3) == "served"
    assert len(service.attempts) == failures + 1


@pytest.mark.parametrize(("seconds", "attempts"), [(1, [0, 5, 10]), (7, [0, 7, 14])])
def test_attempts_begin_an_interval_apart_and_the_last_failure_is_raised(
    monkeypatch, seconds, attempts
):
    service = Service(99, seconds)
    monkeypatch.setattr(time, "sleep", service.sleep)
    monkeypatch.setattr(time, "monotonic", lambda: service.now)
    with pytest.raises(OSError, match="3"):
        gr.mask(service, window=2, interval_seconds=5)
    assert (service.attempts, service.now) == (attempts, attempts[-1] + seconds)


def test_other_failures_are_not_masked():
    service = Service(1)
    with pytest.raises(OSError, match="1"):
        gr.mask(service, window=3, retry_on=KeyError)


async def coroutine():
    """Would seem to succeed without having run."""


@pytest.mark.parametrize(
    "arguments", [(print, -1), (print, 1.5), (print, 1, -1), ("served", 1), (coroutine, 1)]
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(gr.InputError):
        gr.mask(*arguments)
