"""Large invented files, and a memory cap to meet them under. The limits benchmark uses these too."""

import psutil

HEADROOM_BYTES = 400 * 2**20
HEADER = "ID,Failure mode,Expert,Severity,Occurrence,Detection\n"


def cap_memory(server, headroom=HEADROOM_BYTES):
    """Like `ulimit -d`, counted from what each process has mapped so far."""
    for process in server.family():
        process.rlimit(psutil.RLIMIT_DATA, (process.memory_info().data + headroom,) * 2)


def ratings_file(modes, experts):
    rows = (f"{mode},Fault {mode},Expert {expert},7,2,3\n" for mode in range(modes) for expert in range(experts))
    return (HEADER + "".join(rows)).encode()
