"""Python imports this in the app and in each worker. It logs what they open and connect to."""

import os
import sys

_LOG = os.open(os.environ["AUDIT_LOG"], os.O_WRONLY | os.O_APPEND | os.O_CREAT)
_NETWORK = ("socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname")


def _caller():
    frame = sys._getframe(1).f_back
    return frame and frame.f_code.co_name


def _record(event, arguments):
    if event == "open" and _caller() == "_get_default_tempdir":
        return  # Python's own check that there is such a folder, which writes four fixed bytes
    if event == "open" and not isinstance(arguments[0], int):
        event = "write" if arguments[2] & (os.O_WRONLY | os.O_RDWR) else "read"
        subject = os.fsdecode(arguments[0])
    elif event in _NETWORK:
        subject = repr(arguments)
    else:
        return
    os.write(_LOG, f"{event}\t{subject}\n".encode(errors="replace"))


sys.addaudithook(_record)
