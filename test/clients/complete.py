"""Types the start of statements into psql on a terminal, and prints what Tab offers. Usage: complete.py URL START..."""
import os
import pty
import re
import sys

pid, terminal = pty.fork()
if pid == 0:
    environment = {**os.environ, "TERM": "dumb", "INPUTRC": "/dev/null", "COLUMNS": "500"}
    os.execvpe("psql", ["psql", "-Xq", "-v", "PROMPT1=ready:", "-v", "HISTFILE=/dev/null", sys.argv[1]], environment)


def read_until(pattern):
    text = b""
    while not re.search(pattern, text):
        text += os.read(terminal, 65536)
    return text.decode()


read_until(rb"ready:")
for start in sys.argv[2:]:
    # Control-U clears the line, and the echo marks the end of what was offered.
    os.write(terminal, f"{start}\t\t\x15\\echo 'do'ne\n".encode())
    offered = read_until(rb"done\s+ready:")
    print(" ".join(re.sub(r"[\x00-\x1f]|\\echo.*", " ", offered).split()))
os.write(terminal, b"\\q\n")
os.waitpid(pid, 0)
