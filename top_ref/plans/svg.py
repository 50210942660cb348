"""The routes' picture as SVG, so that the page needs no extra."""

from collections.abc import Collection, Sequence

from top_ref.model.instance import Instance
from top_ref.plans import views
from top_ref.plans.marks import DISC_RADIUS, LINE_HEIGHT, Caption, Mark, MarkLayout
from top_ref.plans.markup import cell_text, escaped
from top_ref.plans.phrases import label_of, place_name
from top_ref.plans.timed_routes import PlannedRoute
from top_ref.plans.views import Box, colour, ink

KILOMETRES_A_DEGREE = 111.195
MARGIN = 14
"""Pixels kept free around the view, so that no disc is cut by the picture's edge."""
SCALE_HEIGHT = 20


class Picture:
    """Some routes among some points, at most ``width`` by ``tallest`` pixels large."""

    def __init__(
        self,
        instance: Instance,
        routes: Sequence[PlannedRoute],
        points: Collection[int],
        width: int,
        tallest: int,
    ) -> None:
        self.instance, self.width = instance, width
        self.routes = {route.shade: route.points for route in routes}
        view = self.view = views.view_of(instance, points, self.routes.values())
        self.height = round(min(tallest, (width - 2 * MARGIN) * view.aspect + 2 * MARGIN))
        self.scale = (self.height - 2 * MARGIN) / view.bounds.height
        (east, north), across = view.bounds.centre, self.scale * view.squeeze
        self.pixels = {
            point: (width / 2 + (x - east) * across, self.height / 2 - (y - north) * self.scale)
            for point, (x, y) in view.shown.items()
        }
        frame = Box(2, 2, width - 2, self.height - 2)
        self.layout = MarkLayout(instance, self.routes, self.pixels, frame, self._name)

    def _name(self, point: int) -> str:
        return cell_text(label_of(self.instance, point)).strip() or f"#{point}"

    def svg(self, description: str) -> str:
        """The picture as an element of the page."""
        marks = self.layout.marks.values()
        faded = dict.fromkeys(_circle(mark) for mark in marks if mark.role == "unvisited")
        on_top = [mark for mark in marks if mark.role != "unvisited"]
        on_top.sort(key=lambda mark: (mark.role == "depot", mark.role == "missing", mark.radius))
        on_globe = views.is_on_globe(self.instance)
        size = f"{self.width} {self.height + (SCALE_HEIGHT if on_globe else 0)}"
        parts = [
            f'<svg class="picture" viewBox="0 0 {size}" role="img" '
            f'aria-label="{escaped(description)}">',
            f'<g class="unvisited">{"".join(faded)}</g>',
            *(self._line(k, route) for k, route in self.routes.items()),
            *map(self._mark, on_top),
            *map(_label, self.layout.labels),
            self._scale_bar() if on_globe else "",
        ]
        return "\n".join(parts) + "</svg>"

    def _line(self, k: int, route: Sequence[int]) -> str:
        path = " ".join("{:.1f},{:.1f}".format(*self.pixels[point]) for point in route)
        width = 2 if self.layout.stride == 1 else 1
        return f'<polyline points="{path}" stroke="{colour(k)}" stroke-width="{width}"/>'

    def _mark(self, mark: Mark) -> str:
        (x, y), r = mark.position, mark.radius
        if mark.role == "depot":
            shape = f'<rect x="{x - r:.1f}" y="{y - r:.1f}" width="{2 * r}" height="{2 * r}"/>'
        else:
            shape = _disc(mark) if mark.number else _circle(mark)
        fill = f' fill="{colour(mark.route)}"' if mark.role == "stop" else ""
        if mark.role == "stop" and not mark.number and self.layout.stride > 1:
            return f"<g{fill}>{shape}</g>"
        title = f"<title>{escaped(place_name(self.instance, mark.point))}</title>"
        return f'<g class="{"disc" if mark.number else mark.role}"{fill}>{title}{shape}</g>'

    def _scale_bar(self) -> str:
        """A round distance, at least an eighth of the picture's width."""
        pixels_a_kilometre = self.scale / KILOMETRES_A_DEGREE
        kilometres = views.round_number_from(self.width / 8 / pixels_a_kilometre)
        length, y = kilometres * pixels_a_kilometre, self.height + 6
        text = f"{kilometres:g} km" if kilometres >= 1 else f"{kilometres * 1000:g} m"
        return (
            f'<g class="scale"><path d="M{MARGIN} {y - 4}v4h{length:.1f}v-4"/>'
            f'<text x="{MARGIN + length + 6:.1f}" y="{y + 1}">{text}</text></g>'
        )


def _circle(mark: Mark) -> str:
    x, y = mark.position
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{mark.radius:.1f}"/>'


def _disc(mark: Mark) -> str:
    """A disc with a number, stretched if the number is long."""
    (x, y), across = mark.position, mark.radius
    up = DISC_RADIUS if mark.is_stretched else across
    size = f'width="{2 * across:.1f}" height="{2 * up:.1f}" rx="{up:.1f}"'
    text = f'<text x="{x:.1f}" y="{y + 3.5:.1f}" fill="{ink(mark.route)}">{mark.number}</text>'
    return f'<rect x="{x - across:.1f}" y="{y - up:.1f}" {size}/>{text}'


def _label(label: Caption) -> str:
    """The text is anchored on the side of its point, so that a narrower font leaves no gap."""
    box, across = label.box, label.side[0]
    x, anchor = ((box.centre[0], "middle"), (box.x0, "start"), (box.x1, "end"))[across]
    lines = (
        f'<tspan x="{x:.1f}" y="{box.y0 + LINE_HEIGHT * (k + 0.78):.1f}">{escaped(line)}</tspan>'
        for k, line in enumerate(label.text.split("\n"))
    )
    style = f'class="name {label.mark.role}"'
    if label.is_number:
        style = f'class="name number" fill="{colour(label.mark.route)}"'
    return f'<text {style} text-anchor="{anchor}">{"".join(lines)}</text>'
