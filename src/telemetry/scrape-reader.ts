import { PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import { type MetricData, MetricReader } from '@opentelemetry/sdk-metrics';

export interface Scrape {
  /** The content type. */
  type: string;
  body: string;
}

/** Gives Prometheus text on demand. The SDK's own exporter would bring a second HTTP server. */
export class ScrapeReader extends MetricReader {
  // No `target_info`, since the page needs no token, and no scope labels, since there is one scope.
  private readonly serializer = new PrometheusSerializer(undefined, false, undefined, true, true);

  async scrape(): Promise<Scrape> {
    const { resource, scopeMetrics } = (await this.collect()).resourceMetrics;
    const body = this.serializer.serialize({
      resource,
      scopeMetrics: scopeMetrics.map(({ scope, metrics }) => ({
        scope,
        metrics: metrics.map(withUnitInName),
      })),
    });
    return { type: 'text/plain; version=0.0.4; charset=utf-8', body };
  }

  protected onForceFlush(): Promise<void> {
    return Promise.resolve();
  }

  protected onShutdown(): Promise<void> {
    return Promise.resolve();
  }
}

/** The serializer leaves out the suffix that Prometheus's naming rules ask for. */
function withUnitInName(metric: MetricData): MetricData {
  const { name, unit } = metric.descriptor;
  return {
    ...metric,
    descriptor: { ...metric.descriptor, name: unit === 's' ? `${name}.seconds` : name, unit: '' },
  };
}
