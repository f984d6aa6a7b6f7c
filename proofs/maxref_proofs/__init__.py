"""Z3 proofs for formulas of every size: the paper's lemmas, and rules of your own."""

from typing import TYPE_CHECKING

from maxref.runtime.lazy_imports import on_first_use

if TYPE_CHECKING:
    from maxref_proofs.proving import export_smt2, export_wcnf, prove
    from maxref_proofs.results import Counterexample, Result

__all__ = ["Counterexample", "Result", "export_smt2", "export_wcnf", "prove"]


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:
    __getattr__ = on_first_use(
        __name__,
        {
            "maxref_proofs.proving": "export_smt2 export_wcnf prove",
            "maxref_proofs.results": "Counterexample Result",
        },
    )
