import { describeCard } from '../guest/support/card-tests.ts';
import { built } from './built.ts';

describeCard('arm64', async () => built());
