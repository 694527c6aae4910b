"""Runs faultnet through fork_server.cc. A request is three lists: their lengths and items, each ended by a NUL."""
import atexit
import os
import subprocess
import tempfile


class ForkServer:
    def __init__(self, program):
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        atexit.register(self.process.communicate)

    def run(self, words, cwd, timeout):
        def screen():
            return tempfile.NamedTemporaryFile("r", errors="replace")

        with screen() as out, screen() as err:
            variables = [text for pair in os.environ.items() for text in pair]
            for items in [cwd, out.name, err.name, timeout], variables, words[1:]:
                self.process.stdin.writelines(os.fsencode(str(item)) + b"\0" for item in [len(items), *items])
            self.process.stdin.flush()
            return subprocess.CompletedProcess(words, int(self.process.stdout.readline()), out.read(), err.read())
