import time


def wait_until(condition, what="the condition", timeout=30.0):
    """Poll until `condition()` is true, and return its value. `what` may be a callable."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            described = what() if callable(what) else what
            raise AssertionError(f"waited {timeout:g} s for {described}")
        time.sleep(0.005)
    return value
