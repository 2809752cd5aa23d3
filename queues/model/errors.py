"""Why a shop was not solved."""


class QueueError(ValueError):
    """The shop is described wrongly, or cannot be solved as asked."""


class OverloadedError(QueueError):
    """Work arrives at least as fast as the servers can do it."""


class MethodError(QueueError):
    """The method does not fit this shop, or the shop is too large for it."""


class ConvergenceError(QueueError):
    """A numerical solve failed its own checks, so there is no result."""
