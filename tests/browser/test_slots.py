"""Putting the server's HTML into a slot, on any page."""


def test_new_html_changes_only_what_differs_and_ends_as_if_it_were_put_in_whole(visit):
    versions = [
        '<p class="a">1 <b>x</b></p><button data-focus="one">Go</button>',
        '<p title="t">2 <b>y</b></p><button data-focus="one">Go</button>',
        '<p title="u">3</p><button data-focus="one">Stop</button>',
        '<p title="u">3</p><button data-focus="two">Stop</button>',
        '<p title="u">4</p><button data-focus="two">Stop</button>',
        "",
    ]
    seen = visit().page.evaluate(
        """(versions) => {
          const slot = document.body.appendChild(document.createElement("div"));
          return versions.map((html, n) => {
            const button = slot.querySelector("button");
            button?.focus();
            if (n === 4) slot.firstChild.innerHTML = "<font>translated</font>";
            dash_clientside.harvest.fill(slot, html);
            return [slot.innerHTML, Boolean(button) && button === document.activeElement];
          });
        }""",
        versions,
    )
    assert [html for html, _ in seen] == versions
    assert [kept for _, kept in seen] == [False, True, True, False, True, False]
