"""`cheetah bench`: the checks, their report and their plots."""
