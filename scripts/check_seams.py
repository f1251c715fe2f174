"""Fails if code outside the folder of a system or a kind of run asks which one it has. `make lint` runs it."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "hpc_mpi"

# By what they tell apart: attributes that only its owners may compare, and those that only they may read.
COMPARED = {"systems": {"electrons", "tag", "model"}, "kinds": {"kind", "tag", "scheme"}}
READ = {"systems": set(), "kinds": {"pulses", "intensities"}}
CALLS = {"systems": "system_of", "kinds": "kind_of"}

ALLOWED_IMPORTS = {
    "__init__.py": "kinds.ionization",  # `Result` and `plot_together` are public
    "cli/plot.py": "kinds.ionization",  # which alone has a figure of several results
    "cli/converge.py": "kinds.ionization",  # a study of cross sections
    "studies/convergence.py": "kinds.ionization",
    "systems/model_potential": "systems.one_electron",  # which it extends
    "systems/model_potential/rivals.py": "systems.closed_shell",  # which is its better model
}
# They list them all, keep them, or read the formats that had no tags. The schemes of two colours are light's own.
EXEMPT = ("catalogue.py", "old_pickles.py", "job/tables.py", "storage/migrations.py", "physics/light.py")


def complaints(path: Path, package: Path = PACKAGE) -> Iterator[str]:
    name = path.relative_to(package).as_posix()
    family, own = name.split("/")[:2] if name.count("/") > 1 else ("", "")
    allowed = [f"{family}.{own}", *(folder for place, folder in ALLOWED_IMPORTS.items() if name.startswith(place))]
    folders = [f"{each.parent.name}.{each.name}" for part in COMPARED for each in (package / part).glob("[!_]*/")]
    for node in ast.walk(ast.parse(path.read_text())) if name not in EXEMPT else ():
        for folder in set(folders) - set(allowed):
            if any(f"{module}.".startswith(f"hpc_mpi.{folder}.") for module in _imported(node)):
                yield f"{name}:{node.lineno} imports {folder}. Add what it needs to the base class."
        for others in set(COMPARED) - {family}:
            if asked := _asked(node, others) - ({"tag"} if family in COMPARED else set()):
                yield f"{name}:{node.lineno} asks for .{min(asked)}. Call a method of {CALLS[others]}(…) instead."


def _imported(node: ast.AST) -> list[str]:
    if isinstance(node, ast.ImportFrom):
        return [f"{node.module}.{each.name}" for each in node.names]
    return [each.name for each in node.names] if isinstance(node, ast.Import) else []


def _asked(node: ast.AST, family: str) -> set[str]:
    if isinstance(node, ast.Attribute):
        return {node.attr} & READ[family]
    operands = [node.left, *node.comparators] if isinstance(node, ast.Compare) else []
    operands += [node.subject] if isinstance(node, ast.Match) else []
    operands += [node.slice] if isinstance(node, ast.Subscript) else []
    attributes = (each for operand in operands for each in ast.walk(operand) if isinstance(each, ast.Attribute))
    return {each.attr for each in attributes if "dtype" not in ast.unparse(each)} & COMPARED[family]


if __name__ == "__main__":
    found = [line for path in sorted(PACKAGE.rglob("*.py")) for line in complaints(path)]
    print(*found or ["Nothing outside its folder asks which system or kind of run it has."], sep="\n")
    sys.exit(bool(found))
