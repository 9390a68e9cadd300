"""Derivatives of formula trees, by SymPy. SymPy is handed objects, never text."""

from typing import Any

import sympy

from .parser import FUNCTIONS, Tree, finite, node


class _Sign(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Any:
        return sympy.S.Zero


class _Abs(sympy.Function):
    """|x| for real x. SymPy's own splits arguments that it cannot prove real into two parts."""

    def fdiff(self, argindex: int = 1) -> Any:
        return _Sign(self.args[0])


_BUILDERS: dict[str, Any] = {name: getattr(sympy, name, None) for name in FUNCTIONS} | {
    "+": sympy.Add,
    "*": sympy.Mul,
    "**": sympy.Pow,
    "abs": _Abs,
    "sign": _Sign,
    "max": lambda a, b: (a + b + _Abs(a - b)) / 2,
    "min": lambda a, b: (a + b - _Abs(a - b)) / 2,
}
_OPERATION_OF = {builder: name for name, builder in _BUILDERS.items()}


def differentiate(tree: Tree, name: str) -> Tree:
    return _to_tree(sympy.diff(_to_sympy(tree), sympy.Symbol(name)))


def _to_sympy(tree: Tree) -> Any:
    if isinstance(tree, str):
        return sympy.Symbol(tree)
    if isinstance(tree, float):
        return sympy.Integer(int(tree)) if tree in range(-64, 65) else sympy.Float(tree)
    operands = [_to_sympy(operand) for operand in tree[1:]]
    if all(operand.is_number for operand in operands):  # such as u/u: keep SymPy away from exact towers
        return _to_sympy(node(tree[0], *map(_to_tree, operands)))
    expression = _BUILDERS[tree[0]](*operands)
    for constant in expression.atoms(sympy.Number):
        finite(float(constant))
    return expression


def _to_tree(expression: Any) -> Tree:
    if expression.is_Symbol:
        return str(expression.name)
    if expression.is_Atom:
        return finite(float(expression) if expression.is_real else float("nan"))
    return node(_OPERATION_OF[expression.func], *map(_to_tree, expression.args))
