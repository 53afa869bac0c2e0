"""The tabs, in the order of the page, by the name of their study."""

from epidash.web.tabs import agents, compare, mobility, multigraph, population, sites

TABS = {x.TAB.study: x.TAB for x in (population, agents, sites, mobility, multigraph, compare)}
