"""The stock with ages. `scenario.ages` has its biology, and this its years."""
