#include "module.hpp"

#include "workers.hpp"

NB_MODULE(_kernels, module) {
    module.doc() = "Hot loops on flat arrays. This stub is made by `python -m nanobind.stubgen`.";
    // A search that was left behind at its time limit may still hold arrays at exit.
    nb::set_leak_warnings(false);
    nb::exception<Stopped>(module, "Stopped");
    nb::class_<Workers>(module, "Workers", "The threads a kernel may use, and the flags that pause or stop it.")
        .def(nb::init<int>(), "threads"_a)
        .def_prop_rw(
            "threads", [](const Workers& workers) { return workers.threads.load(); },
            [](Workers& workers, int threads) { workers.threads = std::max(threads, 1); })
        .def_prop_rw(
            "paused", [](const Workers& workers) { return workers.paused.load(); },
            [](Workers& workers, bool paused) { workers.paused = paused; })
        .def_prop_ro("resting", [](const Workers& workers) { return workers.resting > 0; })
        .def("rest", &Workers::rest, nb::call_guard<nb::gil_scoped_release>(), "Wait for the end of a pause.")
        .def_prop_ro("stopped", [](const Workers& workers) { return workers.stopped.load(); })
        .def("stop", [](Workers& workers) { workers.stopped = true; });
    for (Binder bind : binders()) bind(module);
}
