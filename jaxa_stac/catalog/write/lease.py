"""The lock that gives a bucket's catalog one writer. It lapses unless it is renewed, so the dead do not keep it."""

import errno
import logging
import random
import threading
import time
import uuid
from contextlib import suppress
from contextvars import copy_context

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.bucket import ABSENT, Bucket, ConditionError
from jaxa_stac.language.phrases import phrase

logger = logging.getLogger(__name__)

SECONDS = 60.0
"""A lock that has not been renewed for so long may be taken."""
LONGEST_WAIT_SECONDS = 600.0
_NO_SUCH_ETAG = '"00000000000000000000000000000000"'


class Lease:
    def __init__(self, bucket: Bucket) -> None:
        """Waits for its turn. Raises BlockingIOError if that does not come."""
        self._bucket, self._renewing, self._ended = bucket, threading.Lock(), threading.Event()
        self._etag, self._renewed = ABSENT, 0.0
        self._take()
        self._renewer = threading.Thread(target=copy_context().run, args=(self._keep,), daemon=True)
        self._renewer.start()

    def require(self) -> None:
        """Call it before each write. Raises OSError if another writer has taken the lock, as after a long stall."""
        with self._renewing:
            if time.time() - self._renewed > SECONDS / 4:
                self._write(over=self._etag)

    def release(self) -> None:
        self._ended.set()
        self._renewer.join()
        with suppress(OSError):  # it lapses by itself
            self.require()
            self._bucket.discard(layout.LOCK, self._etag)

    def _take(self) -> None:
        start, found, has_said_so = time.monotonic(), None, False
        seen: dict[str, float] = {}
        while True:
            if found:  # the store's clock tells its age, or else ours does in time
                age = max(found.age_seconds - 1, time.monotonic() - seen.setdefault(found.etag, time.monotonic()))
            if not found or not found.data or age >= SECONDS:
                with suppress(ConditionError):
                    self._write(over=found.etag if found else ABSENT)
                    break
            if time.monotonic() > start + LONGEST_WAIT_SECONDS:
                cause = phrase("another writer has had {url} for too long; try again later", url=self._bucket.url)
                raise BlockingIOError(errno.EAGAIN, cause)
            if found:
                if not has_said_so and time.monotonic() > start + SECONDS / 12:
                    has_said_so = True
                    logger.warning(
                        "Waiting for another writer of %s. If it has died, its lock lapses within a minute.",
                        self._bucket.url,
                    )
                time.sleep(random.uniform(0.5, 1) * SECONDS / 30)
            found = self._bucket.get(layout.LOCK)
        with suppress(ConditionError):
            self._write(over=_NO_SUCH_ETAG)
            logger.warning(
                "The store of %s does not honour conditional writes. The catalog is safe only while one build, remove"
                " or upload runs at a time.",
                self._bucket.url,
            )

    def _write(self, over: str) -> None:
        start = time.time()  # which, unlike the monotonic clock, goes on while the machine sleeps
        self._etag = self._bucket.put(layout.LOCK, uuid.uuid4().hex.encode(), over=over).etag
        self._renewed = start

    def _keep(self) -> None:
        while not self._ended.wait(SECONDS / 8):
            with suppress(OSError):  # the next write finds that out
                self.require()
