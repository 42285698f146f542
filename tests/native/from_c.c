/* Drives a resource through batchprop.h. It also compiles as C++. */
#include <batchprop.h>

static const batchprop_api *api;

static int stop_now(void *context) {
    ++*(int *)context;
    return 1;
}

/* The paper's example on a resource of its durations, and then every kind of misuse. Returns what each call did. */
static PyObject *tour(PyObject *self, PyObject *resource) {
    const int64_t release[] = {0, 1, 14}, deadline[] = {25, 27, 35}, far[] = {0, 0, BATCHPROP_MAX_TIME + 1};
    const batchprop_change *changes = NULL;
    int64_t count, low[3], high[3], seen[24];
    int n = 0;
    batchprop_resource *lathe = api->from_object(resource);
    if (lathe == NULL) return NULL;

    Py_BEGIN_ALLOW_THREADS
    api->set_windows(lathe, release, deadline);
    seen[n++] = api->propagate(lathe, BATCHPROP_ALL);
    seen[n++] = count = api->changes(lathe, &changes);
    seen[n++] = count ? changes[0].activity : -1;
    seen[n++] = count ? changes[0].release : -1;
    seen[n++] = count ? changes[0].moved : -1;
    api->push(lathe);
    api->add_precedence(lathe, 2, 0);
    seen[n++] = api->propagate(lathe, BATCHPROP_ALL | BATCHPROP_DIAGRAM);
    api->pop(lathe);
    seen[n++] = api->precedes(lathe, 0, 2);
    api->tighten(lathe, 2, BATCHPROP_ANY_RELEASE, 30);
    api->get_windows(lathe, low, high);
    seen[n++] = high[2];

    seen[n++] = api->pop(lathe);
    seen[n++] = api->tighten(lathe, 3, 0, BATCHPROP_NEVER);
    seen[n++] = api->add_same_batch(lathe, 0, -1);
    seen[n++] = api->tighten(lathe, 0, BATCHPROP_NEVER, BATCHPROP_NEVER);
    seen[n++] = api->set_windows(lathe, release, far);
    seen[n++] = api->get_window(lathe, 0, NULL, NULL);
    seen[n++] = api->propagate(lathe, 1 << 20);
    seen[n++] = api->propagate(NULL, BATCHPROP_ALL);
    Py_END_ALLOW_THREADS

    PyObject *result = PyList_New(n);
    while (result != NULL && n--) PyList_SET_ITEM(result, n, PyLong_FromLongLong(seen[n]));
    return result;
}

static PyObject *interrupt(PyObject *self, PyObject *resource) {
    int calls = 0, code;
    batchprop_resource *oven = api->from_object(resource);
    if (oven == NULL) return NULL;
    api->set_interrupt(oven, stop_now, &calls);
    code = api->propagate(oven, BATCHPROP_ALL);
    api->set_interrupt(oven, NULL, NULL);
    return Py_BuildValue("si", api->error_text(code), calls);
}

static PyMethodDef methods[] = {{"tour", tour, METH_O, NULL}, {"interrupt", interrupt, METH_O, NULL}, {NULL, NULL, 0, NULL}};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "from_c", NULL, -1, methods, NULL, NULL, NULL, NULL};

PyMODINIT_FUNC PyInit_from_c(void) {
    api = batchprop_import();
    return api == NULL ? NULL : PyModule_Create(&module);
}
