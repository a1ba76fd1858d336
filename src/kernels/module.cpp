#include "module.hpp"

#include "workers.hpp"

NB_MODULE(_kernels, module) {
    module.doc() = "Hot loops on flat arrays. This stub is made by `python -m nanobind.stubgen`.";
    // A search that was left behind at its time limit may still hold arrays at exit.
    nb::set_leak_warnings(false);
    nb::exception<Stopped>(module, "Stopped");
    nb::class_<Workers>(module, "Workers", "The threads a kernel may use, and the flag that stops it.")
        .def(nb::init<int>(), "threads"_a)
        .def_ro("threads", &Workers::threads)
        .def_prop_ro("stopped", [](const Workers& workers) { return workers.stopped.load(); })
        .def("stop", [](Workers& workers) { workers.stopped = true; });
    for (Binder bind : binders()) bind(module);
}
