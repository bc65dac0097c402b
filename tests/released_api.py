"""List a checkout's public interface: `PYTHONPATH=RELEASE python tests/released_api.py`.

A line is a module and a name that it defines, or a member of such a class. What can be called has
its parameters after it, where `=` marks one with a default and `*` starts the keyword-only ones.
"""

import ast
from pathlib import Path

import wgbench


def parameters(function):
    given = function.args
    ordered = [each.arg for each in (*given.posonlyargs, *given.args)]
    required = len(ordered) - len(given.defaults)
    words = [name + "=" * (place >= required) for place, name in enumerate(ordered)]
    named = zip(given.kwonlyargs, given.kw_defaults, strict=True)
    keywords = [each.arg + "=" * (default is not None) for each, default in named]
    return [word for word in words if word not in ("self", "cls")] + ["*", *keywords] * bool(
        keywords
    )


def definitions(body, prefix=""):
    for node in body:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                for name in (each for each in ast.walk(target) if isinstance(each, ast.Name)):
                    yield [prefix + name.id]
        elif isinstance(node, ast.FunctionDef):
            yield [prefix + node.name, *parameters(node)]
        elif isinstance(node, ast.ClassDef):
            yield [prefix + node.name]
            yield from definitions(node.body, f"{node.name}.")


def is_public(name):
    return all(part == "__init__" or part[0] != "_" for part in name.split("."))


if __name__ == "__main__":
    package = Path(wgbench.__file__).parent
    for path in sorted(package.rglob("*.py")):
        module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        if is_public(module):
            found = list(definitions(ast.parse(path.read_text()).body))
            if path.stem == "__init__":
                module = module.removesuffix(".__init__")
                offered = getattr(__import__(module, fromlist="_"), "__all__", [])
                found += [[name] for name in offered]
            print(module)
            for words in found:
                if is_public(words[0]):
                    print(module, *words)
