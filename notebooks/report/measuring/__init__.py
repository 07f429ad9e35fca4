"""From stored runs to numbers, and the rules that judge the paper's claims."""
