from resolvers.reportable import Reportable

REPORTABLE: list[Reportable] = []
