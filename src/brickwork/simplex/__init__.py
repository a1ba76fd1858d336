"""The native solver for small linear and mixed-integer programs, which both engines use."""
