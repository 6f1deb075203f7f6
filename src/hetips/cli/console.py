"""Messages and progress on standard error."""

import sys
import time


class Console:
    """A quick fit shows no progress, and nothing is said twice."""

    def __init__(self) -> None:
        self.live = sys.stderr.isatty()
        self.due = time.monotonic() + 5
        self.width = 0
        self.said: set[str] = set()
        self.held: list[str] = []

    def show(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() < self.due:
            return
        # A terminal rewrites one line often; a log gets a new line seldom.
        self.due = time.monotonic() + (0.2 if self.live else 10)
        self.clear()
        line = f"{stage}: {done} of {total}"
        print(line, end="" if self.live else "\n", file=sys.stderr, flush=True)
        self.width = len(line) * self.live

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width, end="\r", file=sys.stderr, flush=True)
        self.width = 0

    def warn(self, message: str) -> None:
        # A summary lists the warnings under its verdict, and a screen need not show them twice.
        self.held.append(message)
        if not (self.live and sys.stdout.isatty()):
            self._release()

    def conclude(self, outcome: str) -> None:
        self.held = [message for message in self.held if message not in outcome]
        self._release()
        self.clear()
        print(outcome)

    def _release(self) -> None:
        held, self.held = self.held, []
        for message in held:
            self.say(f"warning: {message}")

    def say(self, message: str) -> None:
        self._release()
        if message not in self.said:
            self.said.add(message)
            self.clear()
            print(f"hetips: {message}", file=sys.stderr)
