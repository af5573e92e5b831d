"""The editor's page as a browser would post it, read from its HTML."""

import lxml.html


class Editor:
    def __init__(self, client, url):
        self.client, self.url = client, url
        self._show(client.get(url))

    def _show(self, response):
        self.response = response
        if response.status_code == 200:
            [self.form] = lxml.html.fromstring(response.text).xpath("//form[@id='form']")
        return response

    def controls(self, name):
        found = self.form.xpath(".//*[@name=$name]", name=name)
        assert found, f"the page has no {name}"
        return found

    def value(self, name, row=0):
        return self.controls(name)[row].value or ""

    def type(self, name, text, row=0):
        """Row -1 is a table's blank one."""
        self.controls(name)[row].value = text
        return self

    def fill(self, prefix="", row=0, **texts):
        for key, text in texts.items():
            self.type(prefix + key, text, row)
        return self

    def _data(self, **more):
        data = {}
        for control in self.form.inputs:
            if control.get("type") != "checkbox":
                data.setdefault(control.name, []).append((control.value or "").replace("\n", "\r\n"))
        return data | more

    def press(self, action):
        response = self.client.post(self.url, self._data(do=action), headers={"HX-Request": "true"})
        whole = self.form.get_element_by_id("whole")
        whole[:] = lxml.html.fragment_fromstring(response.text, create_parent=True)[:]
        return self

    def trial(self):
        return self.client.post(self.url, self._data(), headers={"HX-Request": "true"})

    def save(self, **more):
        return self._show(self.client.post(self.url, self._data(**more)))

    def faults(self):
        """Each fault's text, by the name of the control or collection that it stands at."""
        found = {}
        for note in self.form.find_class("fault"):
            place = note.getparent()
            name = place.get("data-listing") or place.get("data-card") or place.xpath("*[@name]")[0].name
            found[name] = note.text_content()
        return found


def editor_of(client, version):
    return Editor(client, f"/versions/{version.pk}/edit/")
