"""What it costs to ask why."""

from batchprop import Fact

from .instances import machine


class Reasons:
    """A dive that fixes one start after another, with a reason for all that it derives."""

    params = ("unary", "batch")
    param_names = ("kind",)

    def setup(self, kind):
        source = machine(kind, 100, 1)
        self.resource = source.resource(source.windows("mixed"))
        self.resource.propagate()

    def time_a_dive(self, kind):
        resource = self.resource
        resource.push()
        for i in range(len(resource)):
            resource.tell(Fact.latest_start(i, resource.release[i]))
            if not resource.propagate():
                resource.reason()
                break
            for fact in resource.derived():
                resource.reason(fact)
        resource.pop()
