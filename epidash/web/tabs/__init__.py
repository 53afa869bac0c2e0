"""The tabs, in the order of the page, by the name of their study."""

from epidash.web.tabs import agents, mobility, multigraph, population, sites

TABS = {
    tab.study: tab for tab in (population.TAB, agents.TAB, sites.TAB, mobility.TAB, multigraph.TAB)
}
