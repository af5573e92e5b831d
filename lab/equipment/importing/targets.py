"""What a column can be imported as, and the English and Spanish heads that say so."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from lab.equipment.models import Instrument
from lab.equipment.models.customer import DecisionRule
from lab.searching import fold


class Holds(Enum):
    TEXT = auto()
    CODE = auto()  # text that may look like a number
    NUMBER = auto()
    RANGE = auto()
    SIZE = auto()  # words with numbers in them, such as a tolerance
    BAND = auto()  # a point's setting, such as a frequency
    MONTHS = auto()
    DATE = auto()
    CHOICE = auto()


@dataclass(frozen=True)
class Target:
    key: str
    label: StrOrPromise
    heads: str
    holds: Holds = Holds.TEXT
    required: bool = False
    in_template: bool = True
    # For each value of a choice, its label and the other words for it.
    choices: Mapping[str, tuple[StrOrPromise, str]] = field(default_factory=dict)

    def is_named(self, head: str) -> bool:
        known = {plain(name) for name in (str(self.label), self.key, *self.heads.split(","))} - {""}
        return not known.isdisjoint({plain(head), plain(re.split(r"[(\[/,（［]", head)[0])})

    def choose(self, text: str) -> str | None:
        for value, (label, words) in self.choices.items():
            if plain(text) in {plain(word) for word in (value, str(label), *words.split(","))} - {""}:
                return value
        return None


def plain(text: str) -> str:
    """Words with no case, accents or punctuation, and one spelling of 'number'."""
    words = re.findall(r"[^\W_]+", fold(re.sub(r"(?i)\bn\.?[º°]|#", " no ", text[:200])))
    spelt = ("no" if word in ("number", "numero", "num", "nro", "nr") else word for word in words)
    return " ".join(word for word in spelt if word not in ("de", "del", "la", "el", "of", "the"))


def recognise(heads: Mapping[int, str], targets: Sequence[Target]) -> dict[int, str]:
    """The target of each column. Where two columns claim one target, the user chooses."""
    claims = {
        place: key
        for place, head in heads.items()
        if (key := next((target.key for target in targets if target.is_named(head)), None))
    }
    counts = Counter(claims.values())
    return {place: key for place, key in claims.items() if counts[key] == 1}


_YES_NO = {"on": (_("Yes"), "yes,y,si,s,true,verdadero,1,x"), "": (_("No"), "no,n,false,falso,0")}
_RULES: dict[str, str] = {
    DecisionRule.NONE: "none,ninguna",
    DecisionRule.SIMPLE: "simple acceptance,aceptacion simple",
    DecisionRule.GUARD_BAND: "banda de guarda,zona de seguridad",
}
_STATUSES: dict[str, str] = {
    Instrument.Status.IN_SERVICE: "active,in use,en servicio,en uso,activo",
    Instrument.Status.RECEIVED: "at the laboratory,en el laboratorio,recibido",
    Instrument.Status.OUT_OF_SERVICE: "fuera de servicio,fuera de uso",
    Instrument.Status.RETIRED: "scrapped,retirado,baja,dado de baja",
}

CUSTOMERS = [
    Target(
        "name",
        _("Name"),
        "customer,customer name,client,company,company name,nombre,cliente,nombre del cliente,"
        "empresa,razon social",
        required=True,
    ),
    Target("address", _("Address"), "street,postal address,direccion,domicilio,calle", required=True),
    Target("postcode", _("Postcode"), "postal code,zip,zip code,codigo postal,cp,c p", Holds.CODE),
    Target("town", _("Town"), "city,ciudad,poblacion,localidad,municipio"),
    Target("region", _("Region"), "state,province,county,provincia", in_template=False),
    Target("country", _("Country"), "pais"),
    Target("contact", _("Contact person"), "contact name,contacto,persona de contacto"),
    Target("email", _("E-mail"), "e mail,mail,email address,correo,correo electronico,correo e"),
    Target("telephone", _("Telephone"), "phone,phone no,telephone no,tel,telefono,tfno,tlf", Holds.CODE),
    Target(
        "decision_rule",
        _("Decision rule"),
        "regla de decision",
        Holds.CHOICE,
        choices={rule.value: (rule.label, _RULES.get(rule, "")) for rule in DecisionRule},
    ),
    Target("guard", _("Guard band, as a multiple of U"), "guard band,banda de guarda", Holds.NUMBER),
    Target(
        "due_date_agreed",
        _("Print the next due date"),
        "imprimir la fecha de la proxima calibracion",
        Holds.CHOICE,
        choices=_YES_NO,
    ),
    Target("agreed_by", _("Agreed by"), "acordado por"),
    Target("agreed_on", _("Agreed on"), "acordado el,fecha del acuerdo", Holds.DATE),
]

FUNCTION = Target("function", _("Function"), "funcion,quantity,magnitud,measuring function,funcion de medida")
FREQUENCY = Target("frequency", "", "freq,f,frecuencia,frec")
BAND = Target(
    "band",
    _("Holds at"),
    f"frequency,{FREQUENCY.heads},valido a,banda,frequency band,air temperature,temperatura del aire",
    Holds.BAND,
)

INSTRUMENTS = [
    Target("customer", _("Customer"), "client,owner,company,cliente,propietario,empresa"),
    Target(
        "description",
        _("Description"),
        "instrument,equipment,name,descripcion,instrumento,equipo,denominacion,nombre",
        required=True,
    ),
    Target("maker", _("Maker"), "manufacturer,make,brand,fabricante,marca"),
    Target("model", _("Model"), "model no,modelo", Holds.CODE),
    Target("serial", _("Serial number"), "serial no,s n,sn,no serie,n serie,serie,n s", Holds.CODE),
    Target(
        "tag",
        _("Tag"),
        "id,asset,asset no,asset id,code,identification,codigo,codigo interno,etiqueta,identificacion",
        Holds.CODE,
    ),
    # Not "quantity", which in a register is a count or a discipline.
    replace(FUNCTION, heads="funcion,measuring function,funcion de medida"),
    Target("unit", _("Unit"), "units,unidad,unidades,unidad de medida"),
    Target(
        "range_from",
        _("Range from"),
        "from,min,minimum,range min,desde,minimo,rango desde,rango minimo,intervalo desde,alcance desde",
        Holds.NUMBER,
    ),
    Target(
        "range_to",
        _("Range to"),
        "to,max,maximum,range max,capacity,hasta,maximo,rango hasta,rango maximo,intervalo hasta,"
        "alcance hasta,capacidad",
        Holds.NUMBER,
    ),
    Target(
        "range",
        _("Range"),
        "measuring range,rango,alcance,campo de medida,rango de medida,intervalo de medida",
        Holds.RANGE,
        in_template=False,
    ),
    Target("resolution", _("Resolution"), "division,resolucion,division de escala", Holds.NUMBER),
    Target("tolerance", _("Tolerance"), "mpe,tolerancia,emp,error maximo permitido", Holds.SIZE),
    Target("accuracy_class", _("Class"), "class,accuracy class,clase,clase de exactitud,clase de precision"),
    Target("scale_parts", _("Parts read per division"), "partes por division", Holds.NUMBER),
    Target("channels", _("Channels"), "canales"),
    Target(
        "interval_months",
        _("Calibration interval, months"),
        "interval,calibration interval,months,intervalo,intervalo de calibracion,periodo,"
        "periodo de calibracion,periodicidad,frecuencia,frecuencia de calibracion,frequency,meses",
        Holds.MONTHS,
    ),
    Target(
        "calibrated_on",
        _("Last calibrated"),
        "last calibration,calibration date,date of calibration,ultima calibracion,fecha de calibracion,"
        "fecha de ultima calibracion",
        Holds.DATE,
    ),
    Target(
        "status",
        _("Status"),
        "estado,situacion",
        Holds.CHOICE,
        choices={status.value: (status.label, _STATUSES[status]) for status in Instrument.Status},
    ),
    Target("location", _("Location"), "ubicacion,localizacion"),
]

# Heads that name the meaning of the results. They serve to warn, never to choose.
MEANING_HEADS = {
    "value": "value,true value,reference value,measured value,conventional value,conventional mass,valor,"
    "valor verdadero,valor de referencia,valor medido,valor convencional,masa convencional",
    "error": "error,error of indication,indication error,error de indicacion",
    "correction": "correction,deviation,correccion,desviacion",
}
POINTS = [
    Target(
        "nominal",
        _("Nominal value"),
        "nominal length,nominal mass,size,indication,setting,set point,indication or setting,valor nominal,"
        "longitud nominal,masa nominal,indicacion,consigna",
        Holds.NUMBER,
        required=True,
    ),
    BAND,
    Target(
        "result", _("Result"), ",".join(["resultado", *MEANING_HEADS.values()]), Holds.NUMBER, required=True
    ),
    Target(
        "U",
        "U",
        "uncertainty,expanded uncertainty,incertidumbre,incertidumbre expandida",
        Holds.NUMBER,
        required=True,
    ),
    Target("k", "k", "coverage factor,factor de cobertura", Holds.NUMBER),
    Target("dof", _("Degrees of freedom"), "ν,νeff,ν eff,veff,νef,grados de libertad,gdl", Holds.NUMBER),
]
PIECES = [
    *POINTS,
    Target("label", _("Marking"), "id,identification,marca,marcado,identificacion", Holds.CODE),
    Target("mpe", _("Maximum permissible error"), "emp,error maximo permitido", Holds.NUMBER),
]
CHARACTERISTICS = [
    Target("name", _("Characteristic"), "caracteristica,nombre", required=True),
    Target(
        "at", _("At"), "setting,set point,temperature,en,consigna,temperatura", Holds.NUMBER, required=True
    ),
    replace(BAND, in_template=False),
    Target("value", _("Value"), "result,valor,resultado", Holds.NUMBER, required=True),
]
