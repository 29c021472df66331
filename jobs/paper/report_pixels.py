"""What the scale and the centring of the images do to each method."""
from .canvas import NAMES, Sheet, mean_of, style
from .plan import CENTRINGS, SCALES, TUNED
from .study import Study, table


def pixels(study: Study) -> str:
    plan, results = study.plan, study.results
    names = [name for name in plan.setting.pixel_sets if results.has(plan.pixel_case(name).data)]
    if not names:
        return ""
    first = plan.pixel_case(names[0])
    fits = plan.plain_fits(first)
    title = (f"Scale and centring, p = {first.p}, h = {first.h}, γ = 1, "
             + mean_of(study.runs(plan.pixel_case(name) for name in names)))
    sheet = Sheet(2 * len(names), 4 if len(names) == 2 else 2, "")
    rows, tuned = [], []
    for name, by_scale, by_centring in zip(names, sheet.panels[::2], sheet.panels[1::2]):
        scaled = [plan.pixel_case(name, scale).data for scale in SCALES]
        centred = [plan.pixel_case(name, 1, centring).data for centring in CENTRINGS]
        for fit in fits:
            by_scale.loglog(SCALES, [results.final(data, fit) for data in scaled], "o-",
                            **style(fit.method))
            by_centring.semilogy(CENTRINGS, [results.final(data, fit) for data in centred], "o-",
                                 **style(fit.method))
        by_scale.set(title=name, xlabel="value of a white pixel")
        by_scale.set_xticks(SCALES, [f"{scale:g}" for scale in SCALES])
        by_centring.set(title=name, xlabel="centring")
        labels = [*(f"white = {scale:g}" for scale in SCALES), *CENTRINGS]
        rows += [[name, label, *(results.final(data, fit) for fit in fits)]
                 for label, data in zip(labels, scaled + centred)]
        for scale in (1, 255):
            case = plan.pixel_case(name, scale)
            best = [study.best(method, case) for method in TUNED]
            tuned.append([name, scale, *(exponent for exponent, _ in best),
                          *(results.final(case.data, fit) for _, fit in best)])
    study.save(sheet, "pixels", title)
    return (table(title, ["", "", *(NAMES[fit.method] for fit in fits)], rows)
            + table("The same at the best γ",
                    ["", "white", "best log₂ γ: SGN", "Oja", "error: SGN", "Oja"], tuned))
