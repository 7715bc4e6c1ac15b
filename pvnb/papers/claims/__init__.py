"""Each paper's claims and the rule that judges each one. A function is named after its notebook.

It takes the notebook's parameters, as in `globals()`, and its runs, and returns the filled `Ledger`.
"""

from pvnb.papers.claims._csa import csa_comparison
from pvnb.papers.claims._de import de_rtc_france
from pvnb.papers.claims._lshade import lshade_multi_solution
from pvnb.papers.claims._pattern_search import pattern_search_double_diode
from pvnb.papers.claims._sca import sca_datasheet

__all__ = ["csa_comparison", "de_rtc_france", "lshade_multi_solution", "pattern_search_double_diode", "sca_datasheet"]
