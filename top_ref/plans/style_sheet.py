"""The page's looks, on a wide screen, on a phone and on paper."""

from top_ref.plans.marks import FONT_SIZE, NUMBER_SIZE
from top_ref.plans.timeline import AXIS_HEIGHT, LANE_HEIGHT
from top_ref.plans.views import ALARM_COLOUR

_SHARED_WITH_THE_CODE = f"""
:root {{ --name: {FONT_SIZE}px; --number: {NUMBER_SIZE}px; --alarm: {ALARM_COLOUR};
  --lane: {LANE_HEIGHT}px; --axis: {AXIS_HEIGHT}px }}"""

_SCREEN = """
:root { --ink: #1c2430; --soft: #5a6675; --rule: #dde2e8; --band: #e6edf4; --idle: #aab3bf }
* { box-sizing: border-box; -webkit-print-color-adjust: exact; print-color-adjust: exact }
body { max-width: 960px; margin: 0 auto; padding: 36px 24px; color: var(--ink); background: #fff;
  font: 14px/1.4 "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif;
  font-variant-numeric: tabular-nums; -webkit-text-size-adjust: 100% }
header p, dt, th { margin: 0; color: var(--soft); font-size: 11px; font-weight: 600;
  letter-spacing: .04em; text-transform: uppercase }
h1 { margin: 0; font-size: 28px; line-height: 1.2 }
h2 { margin: 0 0 12px; padding-bottom: 6px; border-bottom: 2px solid var(--ink); font-size: 18px }
h1, h2, .place, .why, .alarm, .note { overflow-wrap: anywhere }
section { margin-top: 36px }
small, footer, .note, .key { color: var(--soft); font-size: 12px; font-weight: 400 }
h2 small { margin-left: 6px; font-size: 13px }
footer { margin-top: 36px; padding-top: 8px; border-top: 1px solid var(--rule) }
a { color: inherit; text-decoration: none }
a:hover { text-decoration: underline }
summary { padding: 10px 0; color: var(--soft); cursor: pointer }
i { display: inline-block; width: 10px; height: 10px }

.facts { display: flex; flex-wrap: wrap; gap: 10px; margin: 18px 0 0 }
.facts div { flex: 1 1 auto; padding: 10px 14px; border-radius: 6px; background: #f3f6f9 }
dd { margin: 0; color: var(--soft); font-size: 13px }
dd b { margin-right: 2px; color: var(--ink); font-size: 22px }
dd span { display: inline-block }
.alarm { margin-top: 14px; padding: 10px 14px; border-left: 4px solid var(--alarm);
  background: #fcefee }
.alarm b { color: var(--alarm) }
.alarm ul { margin: 4px 0 0; padding-left: 20px }

.table { overflow-x: auto }
table { width: 100%; border-collapse: collapse }
th, td { padding: 5px 8px; border-bottom: 1px solid var(--rule); text-align: left;
  vertical-align: baseline }
th small { font-size: inherit; text-transform: none }
th:first-child, td:first-child { padding-left: 0 }
th:last-child, td:last-child { padding-right: 0 }
td small { display: block }
.n { text-align: right }
td.n { white-space: nowrap }
.place { min-width: 7em }
.vehicle .place, .left-out .why { width: 50% }
.why { padding-left: 20px }
.table .stop { width: 1%; text-align: center; white-space: nowrap }
.stop b { display: inline-block; min-width: 20px; padding: 0 4px; border-radius: 10px;
  font-size: 11px; line-height: 20px }
.swatch { width: 12px; height: 12px; margin-right: 8px; border-radius: 3px }
.required { padding: 0 5px; border: 1px solid; border-radius: 4px; color: var(--soft);
  font-size: 11px; white-space: nowrap }
.left-out .required { color: var(--alarm); font-weight: 600 }

figure { margin: 0 0 12px }
figure.narrow { display: none }
.beside { display: flex; gap: 20px; align-items: flex-start }
.beside > figure { flex: 0 0 40% }
.beside > div { flex: 1; min-width: 0; margin-bottom: 12px }
.picture { display: block; width: 100%; border: 1px solid var(--rule); border-radius: 6px;
  font-size: var(--name) }
.picture polyline { fill: none; stroke-linejoin: round }
.picture g.unvisited { fill: var(--idle); fill-opacity: .55 }
.picture g.depot { fill: var(--ink); stroke: #fff }
.picture g.missing { fill: #fff; stroke: var(--alarm); stroke-width: 2.5 }
.disc rect { stroke: #fff }
.disc text, .count { font-size: var(--number); font-weight: 700; text-anchor: middle }
.name { paint-order: stroke; stroke: #fff; stroke-width: 3; stroke-linejoin: round }
.name.stop, .name.depot { fill: var(--ink) }
.name.depot, .name.number { font-weight: 600 }
.name.unvisited, .scale text, .tick { fill: var(--soft) }
.name.missing { fill: var(--alarm) }
.scale path { fill: none; stroke: var(--soft) }

.timeline { display: flex; gap: 16px; margin-bottom: 6px; padding-right: 16px }
.lanes { flex: none; max-width: 32%; padding-top: var(--axis); font-size: 12px }
.lanes div { height: var(--lane); line-height: var(--lane); overflow: hidden;
  text-overflow: ellipsis; white-space: nowrap }
.lanes b { color: var(--soft) }
.timeline svg { flex: 1; min-width: 0; overflow: visible }
.timeline line { stroke: var(--rule) }
.tick { font-size: 11px; text-anchor: middle }
rect.open { fill: #9db6cf; fill-opacity: .26 }
rect.wait { fill: #fff; stroke: var(--soft); stroke-dasharray: 2 2 }

.key { display: flex; flex-wrap: wrap; gap: 2px 16px; margin-top: 6px }
.key i { margin-right: 6px; vertical-align: -1px }
i.depot { background: var(--ink) }
i.stop, i.unvisited, i.missing { border-radius: 50% }
i.stop, i.service, i.travel { background: var(--soft) }
i.unvisited { background: #d0d5dc }
i.missing { border: 2px solid var(--alarm) }
i.service, i.travel, i.wait, i.open { width: 18px }
.key i.travel { height: 2px; vertical-align: 3px }
i.wait { height: 8px; border: 1px dashed var(--soft) }
i.open { background: var(--band) }
.beside .tick.odd { display: none }
"""

_PHONE = """
@media screen and (max-width: 640px) {
  body { padding: 20px 14px; font-size: 13px }
  h1 { font-size: 22px }
  th, td, .why { padding: 5px 4px }
  figure.wide, .extra, .tick.odd, .count.tight { display: none }
  figure.narrow, .beside { display: block }
  .facts div { flex-basis: 40% }
  .vehicle td small { width: calc(100vw - 76px); margin-right: calc(76px - 100vw) }
  .left-out .why { width: 45%; padding-left: 10px }
}
"""

_PAPER = """
@page { margin: 14mm; @bottom-right { content: counter(page); font: 9px sans-serif } }
@media print {
  body { max-width: none; padding: 0; font-size: 12px }
  h1 { font-size: 22px }
  .facts { margin-top: 8px }
  .facts div { padding: 4px 10px }
  dd b { font-size: 17px }
  section, footer { margin-top: 16px }
  small { font-size: 10px }
  th, td { padding-top: 3px; padding-bottom: 3px }
  h2 { margin-bottom: 8px; padding-bottom: 3px; break-after: avoid }
  tr, figure, .timeline, .vehicle, .left-out { break-inside: avoid }
  .key, summary { break-before: avoid }
  .table { overflow: visible }
  .picture { max-height: 110mm }
  h2:has(+ figure) { display: none }
  .beside > figure { flex-basis: 44% }
}
"""

STYLE_SHEET = _SHARED_WITH_THE_CODE + _SCREEN + _PHONE + _PAPER
