"""A program as a simulator. No shell comes between a value and the command."""

import os
import shutil
import subprocess
from pathlib import Path, PurePath
from typing import Any

from cutexp.errors import InputError
from cutexp.files.code import Code, carry_files
from cutexp.files.streams import STDERR, STDOUT
from cutexp.simulators.failure import CallError, ending
from cutexp.simulators.readers import read_outputs
from cutexp.simulators.schema import Simulator
from cutexp.simulators.scripts import hash_of_scripts, with_neighbours
from cutexp.simulators.templates import as_text, filled, placeholders, written


def gather(simulator: Simulator, folder: Path, place: str) -> tuple[Simulator, Code]:
    """The program's files, and the simulator with the inputs that its placeholders name."""
    made = {*simulator.templates, *(reading.file for reading in simulator.read.values())}
    for name in made.intersection(simulator.files) - simulator.templates.keys():
        raise InputError(f"{place}: {name} is an output, so it cannot be among the 'files'.")
    words = [PurePath(word) for word in simulator.command]
    named = [w.as_posix() for w in words if not w.anchor and ".." not in w.parts]
    beside = [name for name in named if name not in made and os.path.isfile(folder / name)]  # noqa: PTH113
    given = [*simulator.templates.values(), *simulator.files, *beside]
    files = carry_files(folder, with_neighbours(simulator.command, folder, given), place)
    scripts = hash_of_scripts(simulator.command, folder, files)
    code = Code("", simulator.command[0], files, str(folder), scripts)
    texts = [as_text(code.contents[source]) for source in simulator.templates.values()]
    used = [found for text in (*simulator.command, *texts) for found in placeholders(text)]
    names = list(dict.fromkeys(name for name, _ in used if name not in simulator.options))
    if not names:
        raise InputError(
            f"{place}: the program gets no value. Write {{{{name}}}} in its command, or in one "
            "of its 'templates' (saved as UTF-8)."
        )
    for name in set(names) - set(simulator.inputs or names):
        raise InputError(f"{place}: {{{{{name}}}}} is not among the 'inputs'.")
    for name, form in used:
        if not any(_takes(sample, form) for sample in (1.0, "a")):
            raise InputError(f"{place}: '{form}' in {{{{{name}:{form}}}}} is no format, as .6e is.")
    return simulator.model_copy(update={"inputs": simulator.inputs or names}), code


def executable(simulator: Simulator, code: Code) -> str | None:
    """The program's place in a call's folder, or else on this machine."""
    own = PurePath(simulator.command[0]).as_posix()
    if own in code.files or own in simulator.templates:
        return own
    found = shutil.which(simulator.command[0])
    return found and str(Path(found).absolute())


def run_program(
    simulator: Simulator, code: Code, point: dict[str, Any], printed: Path
) -> list[float]:
    """In the current folder. `printed` is the file that holds this process's standard output."""
    folder, values = Path.cwd(), simulator.options | point
    for name, source in simulator.templates.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        text = filled(as_text(code.contents[source]), values)
        (folder / name).write_bytes(text.encode(errors="surrogateescape"))
    title, program = simulator.command[0], executable(simulator, code)
    if program is None:
        raise CallError(f"the program '{title}' was not found")
    if not Path(program).is_absolute():
        (folder / program).chmod(0o700)
    arguments = [filled(word, values) for word in simulator.command[1:]]
    by_shell = os.name == "nt" and Path(program).suffix.lower() in (".bat", ".cmd")
    if by_shell and set("".join(arguments)) & set('&|<>^%!"'):
        raise CallError(f"Windows runs {title} in a shell, which would act on {arguments}")
    try:
        # Windows passes on only the streams that are named.
        status = subprocess.call(
            [folder / program, *arguments], stdin=subprocess.DEVNULL, stdout=STDOUT, stderr=STDERR
        )
    except OSError as error:
        raise CallError(f"cannot start {title}: {error.strerror}") from None
    if status:
        raise ending(title, status)
    return read_outputs(simulator, folder, printed)


def _takes(sample: Any, form: str) -> bool:
    try:
        written(sample, form)
    except ValueError:
        return False
    return True
