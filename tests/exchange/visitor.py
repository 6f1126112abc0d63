"""Uses the import pages as a browser would: it sends back the fields as they were drawn, but for the given answers."""

from django.core.files.uploadedfile import SimpleUploadedFile

from apps.exchange.models import Upload


class Visitor:
    def __init__(self, client, user):
        self.client, self.user = client, user
        client.force_login(user)

    def send(self, content, name="журнал.csv", **fields):
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        self.address = self.client.post("/import/", {"file": file, **fields}).url
        return self.look()

    def look(self):
        self.page = self.client.get(self.address)
        return self.page

    def filled(self, action, words=None, **answers):
        form = self.page.context["form"]
        data = {field.name: field.value() for field in form if field.value()}
        for word, value in (words or {}).items():
            data[self.word(word).name] = value
        return {**data, **answers, "action": action, "run": self.page.context["file"].run}

    def press(self, action, words=None, **answers):
        self.page = self.client.post(self.address, self.filled(action, words, **answers), follow=True)
        return self.page

    def word(self, word):
        return next(field for field in self.page.context["form"] if field.label.endswith(f"“{word}”"))

    @property
    def questions(self):
        return [field.name for field in self.page.context["form"].groups["questions"]]

    @property
    def counts(self):
        return tuple(self.page.context["outcome"][name] for name in ("added", "updated", "unchanged", "bad_rows"))

    @property
    def upload(self):
        return Upload.objects.get(pk=self.address.split("/")[2])

    def bad_rows(self):
        return self.client.get(f"{self.address}bad-rows/").getvalue()
