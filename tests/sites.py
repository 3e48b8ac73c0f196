"""Random sites, each written as a crawler would export it, with what is true of it."""

import csv
import random
from dataclasses import dataclass, field

HEADER = "Type", "Source", "Destination", "Anchor", "Status Code", "Follow", "Link Position"
TEMPLATE = "Navigation", "Header", "Footer", "Aside"


@dataclass
class MadeSite:
    """Pairs are of the pages' addresses. `texts` has the set of anchors of each link."""

    home: str
    pages: list
    crawled: list
    rows: list = field(default_factory=list)
    links: set = field(default_factory=set)
    template: set = field(default_factory=set)
    nofollow: set = field(default_factory=set)
    moved: dict = field(default_factory=dict)
    texts: dict = field(default_factory=dict)

    def write(self, path):
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([HEADER, *self.rows])
        return path


def random_site(seed, size=None):
    """Choose the site first, and then hide it among everything else that a crawl has."""
    rng = random.Random(seed)
    root = rng.choice(["https://shop.example", "http://www.shop.example"])
    home = f"{root}/{rng.choice(['', 'en/'])}"
    crawled = [home, *(f"{root}/p{at}/" for at in range(1, size or rng.randint(5, 12)))]
    # A file may have links of its own. The other page was linked, but not crawled.
    file, uncrawled = f"{root}/guide.pdf", f"{root}/deep"
    site = MadeSite(home, [*crawled, file, uncrawled], crawled)
    status, rows = {}, []

    def row(kind, source, target, anchor="", follow=True, position=""):
        rows.append((kind, source, target, anchor, follow, position))

    def redirect(source, target):
        status[source] = rng.choice([301, 302, 307])
        row(rng.choice(["HTTP Redirect", "HSTS Redirect"]), source, target)

    for at in range(rng.randint(3, 8)):
        # The address that it moves to may itself have moved, which makes a chain.
        to = rng.choice([*site.pages, *site.moved, *site.moved])
        old = rng.choice(
            [f"{root}/old{at}", f"http://shop.example/{at}", f"https://short.example/{at}"]
        )
        site.moved[old] = site.moved.get(to, to)
        if rng.random() < 0.5:
            row("HTML Canonical", old, to)
            row("Hyperlink", old, rng.choice(crawled), "of a copy", position="Content")
        else:
            row("HTML Canonical", old, rng.choice(crawled))
            redirect(old, to)
    if home != f"{root}/":
        site.moved[f"{root}/"] = home
        redirect(f"{root}/", home)

    loop = [f"{root}/loop{at}" for at in range(rng.randint(2, 3))]
    for source, target in zip([f"{root}/before", *loop], [*loop, loop[0]], strict=True):
        redirect(source, target)
    redirect(f"{root}/gone", f"{root}/dead")
    redirect(f"{root}/out", "https://other.example/")
    status |= {f"{root}/dead": 404, f"{root}/unknown": 301}
    nowhere = [*loop, *(f"{root}/{it}" for it in ("before", "gone", "dead", "out", "unknown"))]
    nowhere += ["https://other.example/", "https://blog.shop.example/", "mailto:a@shop.example"]

    def link(source, target, position="Content", follow=True):
        names = [target, *(old for old, page in site.moved.items() if page == target)]
        anchor = f"text {len(rows)}"
        row(
            "Hyperlink",
            source,
            rng.choice(names) + rng.choice(["", "", "#top"]),
            anchor,
            follow,
            position,
        )
        if source == target:
            return
        (site.links if follow else site.nofollow).add((source, target))
        if follow:
            site.texts.setdefault((source, target), set()).add(anchor)
        if follow and position in TEMPLATE:
            site.template.add((source, target))

    for at, page in enumerate(site.pages[1:], 1):
        link(rng.choice(crawled[:at]), page)
    link(file, home)
    menu = [home, rng.choice(crawled)]
    for page in crawled:
        row("HTML Canonical", page, page)
        row("Image", page, f"{root}/logo.png")
        row("HTML Hreflang", page, rng.choice(crawled))
        row("Hyperlink", page, rng.choice(nowhere), "nowhere", position="Content")
        for target in menu:
            link(page, target, rng.choice(TEMPLATE))
        for target in rng.choices(site.pages, k=rng.randint(0, 3)):
            link(page, target, follow=rng.random() < 0.7)
    row("Hyperlink", "https://other.example/", home, "from outside", position="Content")
    site.nofollow -= site.links

    rng.shuffle(rows)
    for kind, source, target, anchor, follow, position in rows:
        code = status.get(target.partition("#")[0], 200)
        site.rows.append((kind, source, target, anchor, code, str(follow).lower(), position))
    return site
