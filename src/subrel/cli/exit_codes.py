"""How the command ends where it gives no answer."""

BROKEN_PIPE = 1
REFUSED = 2
INTERRUPTED = 130
