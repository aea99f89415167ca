from cfps.plugin import Guidance, hookimpl


class Broken(Guidance):
    name = "broken"
    uses_heuristics = False

    def cuts(self, failure):
        raise ValueError("no cuts today")


@hookimpl
def cfps_guidance():
    return [Broken()]
