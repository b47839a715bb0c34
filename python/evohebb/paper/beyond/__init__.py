"""Questions that the paper's discussion raises and does not try."""
