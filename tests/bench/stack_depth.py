"""An upper bound on a linked program's stack, from the files of GCC's -fcallgraph-info=su."""

import re
from collections import defaultdict
from functools import cache
from pathlib import Path

NODE = re.compile(r'node: { title: "([^"]+)" label: "[^"]*\\n(\d+) bytes \((\w+)')
EDGE = re.compile(r'edge: { sourcename: "([^"]+)" targetname: "([^"]+)"(?: label: "([^"]+)")?')
KEPT = re.compile(r"^ \.text\.(\S+)\s+0x\w+ +0x\w+ \S+\((\S+)\.o\)", re.MULTILINE)
# A table is a struct or an array of functions. An array counts as one member of that name.
MEMBER_CALL = re.compile(r"\w+->\w+(?=\()|\w+(?=\[[^]]+\]\()")
CHOSEN_CALL = re.compile(r"\? ([\w>-]+) : ([\w>-]+)\)\(")  # (test ? one : other)(...)
ARRAY_SET = re.compile(r"\(\*const (\w+)\[\w*\]\)\([^)]*\) = {([^}]+)")
MEMBER_SET = re.compile(r"(?:\.|->)(\w+) =\s([^;,}]+)")
SAVES = re.compile(r"SGR_SAVES\([^,]+, (\w+)\)")
# Without designators, each function has to be named after its member.
SET_IN_ORDER = re.compile(r"static const \w+ \w+ = {([\w, ]+)}")
# These run the host's code, whose stack is the host's to count.
HOST_CALL = re.compile(r"^(host|crypto)->|->on_path$")


class CallGraph:
    """A function is known by its name, and a static one by `file:name`."""

    def __init__(self, build: Path, sources: Path) -> None:
        self.frames: dict[str, int] = {}
        self.by_section: dict[tuple[str, str], str] = {}
        self.direct: defaultdict[str, set[str]] = defaultdict(set)
        self.members_called: defaultdict[str, set[str]] = defaultdict(set)
        self.members: defaultdict[str, set[str]] = defaultdict(set)
        self.unresolved: dict[str, str] = {}
        for file in build.rglob("*.ci"):
            self._read_graph(file, build)
        for file in sources.rglob("*.[ch]"):
            self._read_tables(file, sources)

    def _read_graph(self, file: Path, build: Path) -> None:
        text = file.read_text()
        for function, size, kind in NODE.findall(text):
            if kind != "static":
                raise ValueError(f"{function} has a frame of no fixed size")
            self.frames[function] = int(size)
            self.by_section[function.rpartition(":")[2], file.stem] = function
        for caller, callee, place in EDGE.findall(text):
            if callee != "__indirect_call":
                self.direct[caller].add(callee)
                continue
            path, line, _ = place.rsplit(":", 2)
            code = (build / path).read_text().splitlines()[int(line) - 1]
            calls = MEMBER_CALL.findall(code)
            for choice in CHOSEN_CALL.findall(code):
                calls += [name for name in choice if "->" in name]
                self.direct[caller] |= {name for name in choice if "->" not in name}
            if not calls:
                self.unresolved[caller] = place
            self.members_called[caller] |= {
                call.rpartition("->")[2] for call in calls if not HOST_CALL.search(call)
            }

    def _read_tables(self, file: Path, sources: Path) -> None:
        prefix = f"/{file.relative_to(sources)}:"
        statics = {name.rpartition(":")[2]: name for name in self.frames if prefix in name}
        text = SAVES.sub(r".save = \1", file.read_text())
        in_order = [(name, name) for row in SET_IN_ORDER.findall(text) for name in row.split(", ")]
        for member, value in MEMBER_SET.findall(text) + ARRAY_SET.findall(text) + in_order:
            names = {statics.get(name, name) for name in re.findall(r"\b\w+\b(?!\()", value)}
            self.members[member] |= names & self.frames.keys()

    def _called_directly(self, start: str) -> set[str]:
        found, waiting = {start}, [start]
        while waiting:
            new = self.direct[waiting.pop()] - found
            found |= new
            waiting += new
        return found

    def deepest(self, link_map: str, entries: list[str]) -> tuple[int, tuple[str, ...]]:
        """The most stack under any entry, and the chain of calls that takes it."""
        kept = KEPT.findall(link_map)
        linked = {self.by_section[section] for section in kept if section in self.by_section}
        # A function that nothing calls or stores by name is passed as an argument.
        called = [self.direct[function] for function in linked]
        loose = linked.difference(entries, *self.members.values(), *called)

        def callees(caller: str) -> set[str]:
            if place := self.unresolved.get(caller):
                raise ValueError(f"{place}: cannot tell which table this call goes through")
            possible = set()
            for member in self.members_called[caller]:
                possible |= (self.members[member] & linked) or loose
            # Nothing recurses, so one that leads back here is another table's member of that name.
            onward = {name for name in possible if caller not in self._called_directly(name)}
            return (self.direct[caller] | onward) & linked

        reached = set()
        callers: list[str] = []

        @cache
        def below(function: str) -> tuple[int, tuple[str, ...]]:
            if function in callers:
                raise ValueError(f"recursion: {' > '.join(callers)} > {function}")
            reached.add(function)
            callers.append(function)
            size, chain = max(map(below, callees(function)), default=(0, ()))
            callers.pop()
            own = self.frames[function]
            return own + size, (f"{function.rpartition(':')[2]} ({own})", *chain)

        deepest = max(map(below, entries))
        # The tables also bring in what only other public calls reach.
        for function in linked & set().union(*self.members.values()):
            below(function)
        if missed := linked - reached:
            raise ValueError(f"found no call of {', '.join(sorted(missed))}")
        return deepest
