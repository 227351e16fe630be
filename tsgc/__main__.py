"""The program's entry. It imports next to nothing, so that it can take Ctrl-C from the first moment."""

import gc
import signal
import sys

from tsgc.running import OBJECTS_BETWEEN_COLLECTIONS

_INTERRUPTED = 128 + signal.SIGINT  # The exit status that shells expect.


def main() -> None:
    """Run a command, and end without a traceback on Ctrl-C."""
    interrupts = []

    def interrupt(number: int, frame: object) -> None:
        interrupts.append(number)
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        from tsgc import cli

        cli.main()
    except BaseException:
        if interrupts:  # A library that is loading may have turned the interrupt into any other error.
            sys.exit(_INTERRUPTED)
        raise
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # All that remains is Python's own tidying up.
        gc.freeze()  # Which then need not search for garbage.


if __name__ == "__main__":
    main()
