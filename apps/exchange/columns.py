"""The kinds of file, their fields, and the headers that people give them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core import text
from apps.failures.record_fields import DETAILS, Holds, holding

from .vocabulary import in_every_language

# Each field's label, then other headers for it in English, Ukrainian and Russian. A header marked ~ is vague: it gives
# way to a plainer one in the same file, and does not tell the kind of file.
# A record's detail that has no entry is known by its label in each language.
_FIELDS: dict[str, tuple[StrOrPromise, str]] = {
    "code": (
        _("Code"),
        "unit code|station code|код|код підрозділу|код подразделения|шифр|шифр підрозділу|умовне позначення",
    ),
    "name": (
        _("Name"),
        "unit name|station name|назва|назва підрозділу|найменування|название|наименование|найменування підрозділу"
        "|повна назва|повне найменування|название подразделения|наименование подразделения|~unit|~підрозділ"
        "|~подразделение",
    ),
    "parent": (
        _("Parent unit"),
        "parent unit|parent code|reports to|підпорядкування|вищий підрозділ|батьківський підрозділ|подчинение"
        "|підпорядковується|кому підпорядковується|код вищого підрозділу|входить до|вышестоящее подразделение"
        "|подчиненность|родитель",
    ),
    "log_start": (
        _("Log start"),
        "log start date|початок журналу|початок обліку|начало журнала|начало учета|дата початку обліку"
        "|дата початку журналу|облік з|дата начала учета",
    ),
    "readiness_target": (
        _("Readiness target"),
        "target readiness|цільова готовність|цільовий коефіцієнт готовності|целевая готовность",
    ),
    "sufficiency_target": (
        _("Required sufficiency"),
        "required sufficiency|потрібна достатність|требуемая достаточность|потрібна ймовірність достатності",
    ),
    "asset": (
        _("Asset"),
        "asset id|asset number|inventory number|inventory no|asset no|asset #|asset tag|inv no|inventory #|fleet no"
        "|fleet number|vehicle id|vehicle no|vehicle number|equipment id|equipment no|equipment number|інв №"
        "|інв номер|інвентарний номер|інвентарний №|инв №|инв номер|инвентарный номер|инвентарный №|інв n|инв n"
        "|інвент №|інвент номер|инвент №|інв № техніки|інвентарний номер техніки|номер техніки|№ інв|номер техники"
        "|~vehicle|~equipment|~одиниця техніки|~техніка|~техника|~гаражний номер|~гаражний №|~бортовий номер"
        "|~бортовий №|~гаражный номер|~бортовой номер|~автомобіль|~транспортний засіб|~машина|~автомобиль"
        "|veh no|unit no|unit number|truck no|apparatus no|apparatus id|інв № автомобіля|інвентарний|инвентарный"
        "|~авто|~truck|~apparatus|~тз|~№ автомобіля|~номер автомобіля|~№ машини|~номер машини|~№ авто|~номер авто"
        "|~борт №|~гар №|~позивний|~транспортное средство|~номер машины|~номер автомобиля",
    ),
    "type": (
        _("Equipment type"),
        "equipment type|vehicle type|asset type|make and model|make model|тип техніки|марка|марка, модель|тип техники"
        "|марка і модель|марка та модель|тип, марка|тип і марка|тип та марка|марка техніки|марка автомобіля"
        "|модель техніки|тип обладнання|марка и модель|марка техники|марка автомобиля|тип оборудования|~model|~тип"
        "|~модель|~найменування техніки|~назва техніки|~вид техніки|~наименование техники"
        "|make|марка авто|марка машини|марка тз|марка, модель тз|марка, модель автомобіля"
        "|марка транспортного засобу|тип автомобіля|тип тз|модель автомобіля|марка машины|марка тс|тип автомобиля",
    ),
    "unit": (
        _("Unit"),
        "station|department|unit code|fire station|підрозділ|частина|подразделение|часть|код підрозділу"
        "|назва підрозділу|найменування підрозділу|пожежна частина|код подразделения|наименование подразделения"
        "|пожарная часть|~місце дислокації|~належність"
        "|department name|station name|дпрч|пч|структурний підрозділ|підрозділ дснс|~дислокація|~закріплено за"
        "|~пост|~base|~depot",
    ),
    "plate": (
        _("Plate"),
        "number plate|license plate|licence plate|plate number|plate no|registration|registration number|reg no"
        "|номерний знак|держ номер|державний номер|реєстраційний номер|номерной знак|гос номер|держ №|д/н|днз"
        "|державний номерний знак|державний реєстраційний номер|реєстраційний №|реєстр номер|гос №"
        "|государственный номер|регистрационный номер|регистрационный знак"
        "|держномер|госномер|держ знак|держ номерний знак|держ реєстраційний номер|держ реєстр номер"
        "|реєстраційний знак|реєстр №|ном знак|н/з|д/номер|держ номер автомобіля|номерний знак автомобіля|гос знак"
        "|гос рег знак|рег номер|рег №|registration plate|reg number|rego|reg|vehicle reg|registration no|vrm",
    ),
    "in_service_from": (
        _("In service from"),
        "in service since|in service date|commissioned|в експлуатації з|дата введення в експлуатацію"
        "|введено в експлуатацію|дата ввода в эксплуатацию|дата вводу в експлуатацію|введення в експлуатацію"
        "|початок експлуатації|дата початку експлуатації|в эксплуатации с|ввод в эксплуатацию|введен в эксплуатацию"
        "|дата введення|дата вводу|дата ввода|в строю з|дата постановки на облік|дата взяття на облік"
        "|date in service",
    ),
    "in_service_to": (
        _("Last day in service"),
        "last day in service|decommissioned|retired|written off|в експлуатації до|дата списання|дата списания|списано"
        "|дата виведення з експлуатації|виведено з експлуатації|в эксплуатации до|списан|дата вывода из эксплуатации"
        "|останній день експлуатації",
    ),
    "state": (
        _("State"),
        "duty state|стан|состояние|стан техніки|група експлуатації|состояние техники|~status|~статус",
    ),
    "since": (
        _("Since"),
        "transfer date|when it changed|дата зміни|дата передачі|дата передачи|дата переведення|дата перевода",
    ),
    "assumed": (_("Assumed dates"), ""),
    "second_hand": (
        _("Came second-hand"),
        "came second-hand|used vehicle|pre-owned|надійшла вживаною|вживана|вживаний|вживана техніка|б/в|б/у"
        "|була у використанні|бывшая в употреблении",
    ),
    "meter_replaced": (
        _("Meter replaced"),
        "new meter|odometer replaced|лічильник замінено|заміна лічильника|новий лічильник|заміна одометра"
        "|заміна спідометра|одометр замінено|спідометр замінено|замена счетчика|замена спидометра|замена одометра",
    ),
    "date": (
        _("Date"),
        "reading date|date and time|дата|дата показань|дата показаний|дата і час|дата та час|дата показників"
        "|дата зняття показань|дата зняття показників|станом на|дата и время|дата снятия показаний|по состоянию на",
    ),
    "date_time": (_("Time"), "time|час|время"),
    "odometer_km": (
        _("Odometer, km"),
        "odometer|mileage km|odometer reading|одометр|спідометр|показання спідометра|показання одометра"
        "|показник спідометра|показники спідометра|показник одометра|показники одометра|покази одометра"
        "|покази спідометра|загальний пробіг|пробіг з початку експлуатації|пробіг на момент відмови|спидометр"
        "|показания спидометра|показания одометра|общий пробег|пробег с начала эксплуатации|~пробіг|~пробег",
    ),
    "engine_hours": (
        _("Engine hours"),
        "hour meter|operating hours|running hours|мотогодини|мотогод|напрацювання мотогод|моточасы|мотогодин|м/год"
        "|лічильник мотогодин|показання лічильника мотогодин|напрацювання год|напрацювання мотогодин"
        "|напрацювання двигуна|моточасов|счетчик моточасов|наработка ч|наработка моточасов|наработка моточасы",
    ),
    "part": (
        _("Part"),
        "spare part|part name|part used|parts used|запчастина|запасна частина|деталь|запчасть|запасная часть"
        "|запчастини|запасні частини|назва запчастини|найменування запчастини|назва запасної частини"
        "|найменування запасної частини|найменування запасних частин|найменування деталі|назва деталі|замінена деталь"
        "|замінені деталі|використані запчастини|використані запасні частини|запчасти|наименование запчасти"
        "|наименование запасной части|наименование детали|замененная деталь|~item|~номенклатура"
        "|parts|spare parts|spares|parts replaced|replaced parts|part replaced|replaced part|parts fitted"
        "|замінені запчастини|замінені запасні частини|замінена запчастина|встановлені запчастини"
        "|встановлені запасні частини|встановлені деталі|витрачені запчастини|витрачені запасні частини"
        "|використані деталі|використані матеріали|витрачені матеріали|використано запчастин"
        "|запчастини та матеріали|запчастини і матеріали|запасні частини та матеріали"
        "|використані запчастини та матеріали|що замінено|що замінили|замінено|деталі|з/ч|з/частини"
        "|найменування тмц|найменування матеріальних цінностей|найменування матеріалу|найменування товару"
        "|найменування майна|замененные запчасти|замененные детали|замененные запасные части"
        "|использованные запчасти|установленные запчасти|израсходованные запчасти|запасные части"
        "|запчасти и материалы|что заменено|заменено|детали|наименование тмц|наименование материала|~матеріали"
        "|~матеріал|~тмц|~товар|~материалы|~материал|~materials|~material",
    ),
    "measure": (
        _("Unit of measure"),
        "unit of measure|uom|од виміру|од вим|одиниця виміру|ед изм|единица измерения|одиниці виміру"
        "|одиниця вимірювання|ед измерения"
        "|units of measure|u/m|од вимір|один виміру|од вимірювання|~од|~одиниця|~ед|~единица",
    ),
    "norm": (
        _("Norm"),
        "required|standard quantity|норма|за нормою|по норме|норматив|норма запасу|норма утримання"
        "|кількість за нормою|к-сть за нормою|належить за нормою|норма запаса|количество по норме|кол-во по норме"
        "|положено|~належить|~за табелем",
    ),
    "kit": (
        _("Kit"),
        "kit name|комплект|назва комплекту|зіп|зип|комплект зіп|найменування комплекту|комплект зип|название комплекта",
    ),
    "store": (
        _("Kind of store"),
        "kind of store|kit type|вид комплекту|тип комплекту|вид комплекта|вид зіп|тип зіп|тип комплекта|вид зип"
        "|вид запасу",
    ),
    "level": (_("Reserve level"), "reserve level|рівень|рівень резерву|уровень|уровень резерва"),
    "set_size": (_("Set size"), "розмір набору|у наборі|размер набора|кількість у наборі|в наборе|штук у наборі"),
    "on_hand": (
        _("On hand"),
        "in stock|stock|quantity on hand|qty on hand|balance|наявність|в наявності|у наявності|залишок|наличие"
        "|в наличии|остаток|наявна кількість|фактична наявність|фактична кількість|фактично|факт|є в наявності"
        "|кількість в наявності|кількість у наявності|залишок на складі|на складі|фактическое наличие|фактически"
        "|имеется|на складе"
        "|closing balance|closing|closing stock|closing quantity|ending balance|current stock|залишок на кінець"
        "|залишок на кінець періоду|залишок на кінець місяця|залишок на кінець року|кінцевий залишок"
        "|сальдо на кінець|сальдо на кінець періоду|кінцеве сальдо|поточний залишок|кількість на складі|залишки"
        "|остаток на конец|остаток на конец периода|остаток на конец месяца|конечный остаток|сальдо на конец"
        "|сальдо на конец периода|остаток на складе|остатки",
    ),
    "period_days": (
        _("Replenishment period, days"),
        "replenishment period|період поповнення|период пополнения|періодичність поповнення|периодичность пополнения",
    ),
    "delivery_hours": (
        _("Delivery time, h"),
        "delivery time h|lead time h|lead time hours|час доставки год|доставка год|время доставки ч"
        "|термін доставки год|строк доставки год|срок доставки ч|тривалість доставки год",
    ),
    "price": (
        _("Price, UAH"),
        "unit price|unit cost|ціна|цена|ціна за одиницю|ціна за од|вартість одиниці|вартість за одиницю|цена за единицу"
        "|cost each|price each|цена за ед|стоимость единицы",
    ),
    "resupply_hours": (_("One-for-one resupply time, h"), "one-for-one resupply time h|час поштучного поповнення год"),
    "next_replenishment": (
        _("Next replenishment"),
        "наступне поповнення|дата наступного поповнення|следующее пополнение|дата следующего пополнения",
    ),
    "category": (_("Category"), "equipment category|категорія|категорія техніки|категория|категория техники"),
    "required": (
        _("Required assets"),
        "required assets|required ready|потреба за розрахунком|потреба|потрібно|за розрахунком|в розрахунку"
        "|у розрахунку|оперативний розрахунок|потребность|требуется|в расчете|боевой расчет",
    ),
    "in_force_from": (_("In force from"), "since|valid from|діє з|чинна з|действует с"),
    "record": (
        _("Record number"),
        "record number|work order|record no|record id|work order no|work order number|work order #|wo number"
        "|job number|номер запису|№ запису|№ наряду|номер наряду|номер записи|№ наряда|номер наряда|№ записи|наряд"
        "|наряд-замовлення|заказ-наряд|~№ заявки|~номер заявки|~№ акта|~номер акта"
        "|work order id|wo|wo no|order no|order number|job no|№ наряд-замовлення|номер наряд-замовлення"
        "|№ замовлення-наряду|наряд №|№ заказ-наряда|номер заказ-наряда|~№ замовлення|~номер замовлення|~№ заказа"
        "|~заявка|~акт №",
    ),
    "record_group": (_("Rows of one record"), ""),
    "kind": (
        _("Kind"),
        "work type|type of work|job type|record type|event type|вид робіт|вид запису|вид работ|тип запису|тип робіт"
        "|вид події|тип події|вид ремонту|вид обслуговування|тип работ|вид записи|тип записи|вид события|вид ремонта"
        "|~вид",
    ),
    "component": (
        _("Component"),
        "assembly|subsystem|failed component|вузол|агрегат|вузол, агрегат|узел|агрегат, вузол|вузол або агрегат"
        "|вузол, що відмовив|несправний вузол|найменування вузла|назва вузла|найменування агрегату|складова частина"
        "|узел, агрегат|агрегат, узел|наименование узла|отказавший узел|~system|~система",
    ),
    "quantity": (
        _("Quantity"),
        "qty|quantity used|кількість|к-сть|количество|кол-во|кіл-ть|кільк|кількість запчастин|витрачено|израсходовано"
        "|qty used|кількість використаних запчастин|кількість деталей|количество запчастей",
    ),
    "started": (
        _("Started"),
        "start|start date|failure date|failed|failed at|date of failure|started at|opened|date opened|reported"
        "|date reported|початок|дата початку|дата відмови|дата і час відмови|начало|дата начала|дата отказа"
        "|дата та час відмови|дата, час відмови|дата і час початку|дата та час початку|дата несправності|дата поломки"
        "|дата виходу з ладу|дата виникнення|дата виникнення відмови|дата виявлення|дата виявлення несправності"
        "|дата і час виявлення|дата и время отказа|дата и время начала|дата выхода из строя|дата обнаружения"
        "|дата обнаружения неисправности|дата неисправности|~date|~date and time|~дата|~дата і час|~дата та час"
        "|~дата и время|~дата події|~початок ремонту|~дата початку ремонту|~дата постановки на ремонт|~начало ремонта"
        "|~дата начала ремонта"
        "|date in|~repair date|~service date|~create date|~open date|дата заявки|дата звернення|~дата ремонту"
        "|~дата ремонта|~дата заїзду|~дата постановки|~дата постановки в ремонт|~дата надходження в ремонт"
        "|~поставлено на ремонт|~став на ремонт|~дата заезда",
    ),
    "started_time": (
        _("Time of the start"),
        "start time|failure time|time of failure|час відмови|час початку|время отказа|час виявлення|час виникнення"
        "|час виходу з ладу|время начала|время обнаружения|~time|~час|~время",
    ),
    "parts_arrived": (
        _("Parts arrived"),
        "parts received|запчастини надійшли|дата надходження запчастин|дата поступления запчастей"
        "|надходження запчастин|дата отримання запчастин|дата надходження запасних частин|запчасти поступили"
        "|дата получения запчастей",
    ),
    "parts_arrived_time": (_("Time when parts arrived"), "час надходження запчастин|время поступления запчастей"),
    "restored": (
        _("Restored"),
        "end|end date|finished|restored at|date restored|completed|date completed|completion date|date closed"
        "|returned to service|відновлено|дата відновлення|дата і час відновлення|дата закінчення|дата усунення"
        "|восстановлено|дата восстановления|дата окончания|закінчення|дата завершення|дата та час відновлення"
        "|дата, час відновлення|дата і час закінчення|дата та час закінчення|дата і час усунення"
        "|дата усунення несправності|закінчення ремонту|дата закінчення ремонту|дата завершення ремонту"
        "|дата виходу з ремонту|дата повернення в стрій|окончание|окончание ремонта|дата окончания ремонта"
        "|дата устранения|дата устранения неисправности|дата и время восстановления|дата и время окончания"
        "|date out|back in service|date fixed|дата виїзду з ремонту|дата видачі з ремонту|дата повернення"
        "|дата готовності|вийшов з ремонту|кінець ремонту|завершення ремонту|дата закінчення робіт"
        "|дата завершення робіт|дата закриття|дата выхода из ремонта|дата завершения|дата завершения ремонта"
        "|дата готовности|дата закрытия",
    ),
    "restored_time": (
        _("Time of restoration"),
        "end time|completion time|час відновлення|час закінчення|время восстановления|час усунення|час завершення"
        "|время окончания|время устранения",
    ),
    "status": (
        _("Status"),
        "статус|стан ремонту|статус ремонту|стан робіт|відмітка про виконання|статус ремонта|отметка о выполнении"
        "|~стан|~состояние",
    ),
    "description": (
        _("Description"),
        "fault description|failure description|problem|опис|опис відмови|опис несправності|описание"
        "|характер несправності|характер відмови|короткий опис|зміст несправності|описание отказа"
        "|описание неисправности|характер неисправности|характер отказа|~note|~notes|~comment|~comments|~remarks"
        "|~опис робіт|~зміст робіт|~виконані роботи|~примітка|~примітки|~коментар|~примечание|~комментарий"
        "|несправність|несправності|поломка|вид несправності|виявлені несправності|причина ремонту"
        "|причина звернення|що сталося|опис поломки|характер поломки|неисправность|неисправности|причина ремонта"
        "|fault|complaint|~work done|~work performed|~перелік робіт|~выполненные работы|~содержание работ",
    ),
}
# Plain words that name a field only in one kind of file.
_IN_KIND = {
    ("assets", "type"): "~name|~назва|~найменування|~название|~наименование",
    ("kits", "part"): "~name|~назва|~найменування|~название|~наименование|~description|~item name|~item description",
    ("kits", "on_hand"): "~quantity|~qty|~кількість|~к-сть|~кіл-ть|~кільк|~количество|~кол-во",
}
# Outside a file of units, `code` is the part's.
_PART_CODE = (
    _("Part code"),
    "part code|part no|part number|part #|item code|item no|stock number|stock code|sku|номенклатурний номер"
    "|номенклатурний №|номенкл №|номенкл номер|ном №|ном номер|код запчастини|код деталі|код номенклатури|код тмц"
    "|код товару|артикул|номенклатурный номер|номенклатурный №|код запчасти|код детали|код номенклатуры|~код"
    "|~каталожний номер|~каталожний №|~кат №|~номер за каталогом|~каталожный номер|~каталожный №"
    "|stock no",
)
# What may follow a header. Another unit, as in «Пробіг, тис. км», leaves the column unknown rather than misread.
_ENDINGS = {
    "odometer_km": "км|km",
    "engine_hours": "год|мотогод|м/год|ч|h|hours",
    "norm set_size on_hand quantity": "шт|од|ед|pcs",
    "period_days": "днів|дні|дн|діб|дней|сут|days",
    "price": "грн|₴|uah",
    "readiness_target sufficiency_target": "%",
    "log_start in_service_from in_service_to since date next_replenishment started parts_arrived restored": (
        "дд.мм.рррр|дд.мм.рр|дд.мм.гггг|dd.mm.yyyy|yyyy-mm-dd|дата|дата, час|дата і час|date"
    ),
    "date_time started_time parts_arrived_time restored_time": "гг:хх|год:хв|чч:мм|hh:mm",
}
LABELS = {name: field.in_model.verbose_name for name, field in DETAILS.items()}
LABELS |= {name: label for name, (label, _headers) in _FIELDS.items()}
MOMENT_FIELDS = (
    *("log_start", "in_service_from", "in_service_to", "since", "date", "next_replenishment", "in_force_from"),
    *holding(Holds.MOMENT),
)
# A further detail goes after these, so that a program that reads an export by position keeps working.
_RECORD_COLUMNS = (
    "asset started record kind component part quantity parts_arrived restored status odometer_km engine_hours "
    "description unit type measure record_group code"
)


@dataclass(frozen=True)
class FileKind:
    name: str
    label: StrOrPromise
    required: tuple[str, ...]
    exported: tuple[str, ...]
    read_only: tuple[str, ...] = ()

    @property
    def fields(self) -> tuple[str, ...]:
        return self.exported + self.read_only

    def label_of(self, field: str) -> StrOrPromise:
        return _PART_CODE[0] if self._is_part_code(field) else LABELS[field]

    def _is_part_code(self, field: str) -> bool:
        return field == "code" and self.name != "units"

    @cached_property
    def by_header(self) -> dict[str, str]:
        return {key: field for key, field, _is_vague in self._spellings()}

    @cached_property
    def vague_headers(self) -> frozenset[str]:
        return frozenset(key for key, _field, is_vague in self._spellings() if is_vague)

    def _spellings(self) -> Iterator[tuple[str, str, bool]]:
        for field in self.fields:
            usual = _FIELDS[field][1] if field in _FIELDS else "|".join(in_every_language(LABELS[field]))
            own = f"~code|{_PART_CODE[1]}" if self._is_part_code(field) else f"{field}|{usual}"
            headers = f"{own}|{_IN_KIND.get((self.name, field), '')}".split("|")
            endings = next((words.split("|") for fields, words in _ENDINGS.items() if field in fields.split()), [])
            for header, ending in product(filter(None, headers), ("", *endings)):
                yield text.squashed(header) + text.squashed(ending), field, header.startswith("~")


def _kind(name: str, label: StrOrPromise, *groups: str) -> tuple[str, FileKind]:
    required, exported, *rest = (tuple(group.split()) for group in groups)
    return name, FileKind(name, label, required, exported, *rest)


KINDS = dict(
    [
        _kind(
            "units",
            _("Units"),
            "code name",
            "code name parent log_start readiness_target sufficiency_target delivery_hours",
        ),
        _kind(
            "assets",
            _("Assets"),
            "asset type unit",
            "asset type unit plate in_service_from in_service_to state since assumed second_hand",
        ),
        _kind(
            "readings",
            _("Meter readings"),
            "asset date",
            "asset date odometer_km engine_hours meter_replaced",
            "date_time plate",
        ),
        _kind(
            "kits",
            _("Kit lines"),
            "unit part",
            "unit part norm kit store level asset set_size on_hand period_days delivery_hours price measure "
            "resupply_hours next_replenishment code",
        ),
        _kind(
            "records",
            _("Records"),
            "asset started",
            " ".join(dict.fromkeys((*_RECORD_COLUMNS.split(), *DETAILS))),
            "started_time parts_arrived_time restored_time plate",
        ),
        _kind(
            "requirements", _("Requirements for turnout"), "unit required", "unit category type required in_force_from"
        ),
    ]
)
