from django.db import models
from django.db.models.sql.where import WhereNode


class PeriodField(models.VirtualField):
    """Two dates of the model, as one (start, end) value."""

    def __init__(self, start, end, **kwargs):
        self.names = start, end
        super().__init__(**kwargs)

    def deconstruct(self):
        name, path, _, kwargs = super().deconstruct()
        return name, path, self.names, kwargs

    @property
    def fields(self):
        return tuple(self.model._meta.get_field(name) for name in self.names)

    def contribute_to_class(self, cls, name, **kwargs):
        super().contribute_to_class(cls, name, **kwargs)
        setattr(cls, name, property(self.read, self.write))

    def read(self, instance):
        return tuple(getattr(instance, f.attname) for f in self.concrete_fields)

    def write(self, instance, period):
        values = self.resolve_concrete_values(period)
        for field, value in zip(self.concrete_fields, values):
            setattr(instance, field.attname, value)


@PeriodField.register_lookup
class Includes(models.Lookup):
    lookup_name = "includes"

    def as_sql(self, compiler, connection):
        start, end = self.lhs.get_cols()
        started = start.get_lookup("lte")(start, self.rhs)
        not_ended = end.get_lookup("gt")(end, self.rhs)
        return compiler.compile(WhereNode([started, not_ended]))
