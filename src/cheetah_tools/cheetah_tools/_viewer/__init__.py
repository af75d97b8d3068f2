"""The page of `cheetah sim`, `view` and `replay`. Its process loads neither Numba nor MuJoCo."""
