/* A program written against table 1. The quotes make it take the header beside it, not the installed one. */
#include "batchprop.h"

static const batchprop_api *api;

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
    seen[n++] = api->propagate(lathe, BATCHPROP_ALL);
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

/* The functions that the tour leaves out, on two undecided activities. */
static PyObject *rest(PyObject *self, PyObject *resource) {
    int64_t release, deadline;
    int undecided;
    batchprop_resource *lathe = api->from_object(resource);
    if (lathe == NULL) return NULL;
    undecided = api->presence(lathe, 0);
    api->set_present(lathe, 0);
    api->set_absent(lathe, 1);
    api->get_window(lathe, 0, &release, &deadline);
    return Py_BuildValue("iiiiiiis", (int)api->count(lathe), undecided, api->presence(lathe, 0), api->presence(lathe, 1),
                         (int)release, (int)deadline, api->set_interrupt(lathe, NULL, NULL),
                         api->error_text(BATCHPROP_BAD_INDEX));
}

static PyMethodDef methods[] = {{"tour", tour, METH_O, NULL}, {"rest", rest, METH_O, NULL}, {NULL, NULL, 0, NULL}};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "guest", NULL, -1, methods, NULL, NULL, NULL, NULL};

PyMODINIT_FUNC PyInit_guest(void) {
    api = batchprop_import();
    return api == NULL ? NULL : PyModule_Create(&module);
}
