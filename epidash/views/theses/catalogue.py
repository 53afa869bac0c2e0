"""The five theses, in the order of the tabs that they gave."""

from epidash.views.theses import costa, favaro, karvat, lorenzoni, policarpo

THESES = tuple(module.THESIS for module in (karvat, favaro, costa, lorenzoni, policarpo))
