# Fused contact estimate for legs FR, FL, BR, BL.
float64 time            # [s]
float64[4] probability
bool[4] touching
