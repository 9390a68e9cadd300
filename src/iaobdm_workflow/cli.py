"""The `iaobdm` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from iaobdm import __version__
from iaobdm.errors import IaobdmError

from .study import examples, init_study


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="iaobdm", description="Set up and check studies. Snakemake runs them.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="make a study folder in which `snakemake --cores N` works")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument("--example", choices=examples(), help="start from this example instead of the paper")
    check = commands.add_parser("check", help="validate a configuration and show how it is understood")
    check.add_argument("file", type=Path, metavar="FILE", nargs="?", default=Path("config.yaml"))
    commands.add_parser("compile", help="compile the inner loops now, for every user of this installation")
    schema = commands.add_parser("schema", help="print the JSON schema of the configuration")
    schema.add_argument("--markdown", action="store_true", help="print the reference page instead")
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # the schema goes to files, which are UTF-8 whatever the terminal is
        sys.stdout.reconfigure(encoding="utf-8" if options.command == "schema" else None, errors="backslashreplace")
    try:
        if options.command == "init":
            init_study(options.folder, options.example)
            print(f"Made {options.folder}. Edit config.yaml there, then run: snakemake --cores all")
        elif options.command == "check":
            print(_check(options.file))
        elif options.command == "compile":
            print(_compile())
        else:
            from .reference import reference_page, schema_text

            print(reference_page() if options.markdown else schema_text(), end="")
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except IaobdmError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


def _compile() -> str:
    from iaobdm.core.kernels import compile_all
    from iaobdm.core.kernels.places import INSTALLATION

    folders = compile_all()
    lines = [f"The compiled kernels are in {', '.join(sorted(map(str, folders)))}"]
    if folders != {INSTALLATION}:
        lines.append("That is outside the installation, so its other users will compile their own.")
    return "\n".join(lines)


def _check(file: Path) -> str:
    from iaobdm.core.formulas.printing import PLAIN

    from .loading import load_config

    config, lines = load_config([file]), ["The configuration is valid."]
    for name, settings in config.problems.items():
        problem, continued = settings.build(), settings.continuation_settings()
        continuation = "none"
        if continued:
            continuation = (
                f"{continued.family.parameter} from {continued.family.start:.12g} to {continued.family.end:.12g}"
            )
        equation, _, conditions = problem.written(PLAIN)
        lines += [
            f"{name}: {equation}",
            f"  boundary: {', '.join(conditions)}",
            f"  parameters: {dict(problem.parameters)}; domain: {problem.domain.describe()}",
            f"  symmetry: {problem.group}; max_energy: {settings.max_energy}",
            f"  continuation: {continuation}",
        ]
        if plane := settings.phase_settings():
            ranges = (f"{axis.parameter} from {axis.start:.12g} to {axis.end:.12g}" for axis in plane.family.axes)
            lines.append(f"  phase diagram: {', '.join(ranges)}")
    if stages := [stage for stage in ("eigenvalues", "spikes", "paper") if getattr(config, stage)]:
        lines.append(f"Further stages: {', '.join(stages)}")
    return "\n".join(lines).replace("λ", "lambda")
